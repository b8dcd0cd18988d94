// A sum of products that share their factors (Oseledets, 2011). Each coordinate has a matrix for each of its
// points, and an entry is the product of those matrices. Ranks of r hold up to r^(coordinates - 1) products.
#pragma once

#include <vector>

#include "linear/matrix.hpp"

namespace rheokin {

struct TrainCore {
  Index points;
  // Its rows are the points for each left index in turn, and its columns the right index.
  Dense values;

  [[nodiscard]] Index left() const { return values.rows() / points; }
  [[nodiscard]] Index right() const { return values.cols(); }

  // These act on the left index, and on the points.
  [[nodiscard]] TrainCore timesLeft(const Dense& matrix) const;
  [[nodiscard]] TrainCore timesPoints(const Dense& matrix) const;
  // The sum of its matrices with these weights.
  [[nodiscard]] Dense weighted(const Column& weights) const;
};

using TensorTrain = std::vector<TrainCore>;

Index highestRank(const TensorTrain& train);
TensorTrain sumOf(const TensorTrain& one, const TensorTrain& other);
// With its coordinates in the opposite order.
TensorTrain mirrored(const TensorTrain& train);

}  // namespace rheokin
