#include "separated/tensor_train.hpp"

#include <algorithm>

namespace rheokin {

TrainCore TrainCore::timesLeft(const Dense& matrix) const {
  TrainCore product = {points, Dense(points * matrix.rows(), right())};
  for (Index column = 0; column < right(); ++column) {
    Dense::Map(product.values.col(column).data(), points, matrix.rows()).noalias() =
        Dense::Map(values.col(column).data(), points, left()) * matrix.transpose();
  }
  return product;
}

TrainCore TrainCore::timesPoints(const Dense& matrix) const {
  const Index fibres = left() * right();
  TrainCore product = {matrix.rows(), Dense(matrix.rows() * left(), right())};
  Dense::Map(product.values.data(), matrix.rows(), fibres).noalias() =
      matrix * Dense::Map(values.data(), points, fibres);
  return product;
}

Dense TrainCore::weighted(const Column& weights) const {
  return timesPoints(weights.transpose()).values;
}

Index highestRank(const TensorTrain& train) {
  return std::ranges::max(train, {}, &TrainCore::right).right();
}

// The matrices of a sum are block diagonal, but for a row at the start and a column at the end.
TensorTrain sumOf(const TensorTrain& one, const TensorTrain& other) {
  TensorTrain sum;
  for (std::size_t d = 0; d < one.size(); ++d) {
    const Dense& first = one[d].values;
    const Dense& second = other[d].values;
    Dense values = Dense::Zero(first.rows() + (d == 0 ? 0 : second.rows()),
                               first.cols() + (d + 1 == one.size() ? 0 : second.cols()));
    values.topLeftCorner(first.rows(), first.cols()) = first;
    values.bottomRightCorner(second.rows(), second.cols()) += second;
    sum.push_back({one[d].points, values});
  }
  return sum;
}

TensorTrain mirrored(const TensorTrain& train) {
  TensorTrain mirror;
  for (auto core = train.rbegin(); core != train.rend(); ++core) {
    Dense values(core->points * core->right(), core->left());
    for (Index left = 0; left < core->left(); ++left)
      values.col(left) = core->values.middleRows(left * core->points, core->points).reshaped();
    mirror.push_back({core->points, values});
  }
  return mirror;
}

}  // namespace rheokin
