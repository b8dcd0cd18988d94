// A network of 3 inputs, two layers of 64 tanh units, and 3 outputs (Feng, Shen and Yu, section 5.4).
#pragma once

#include "core/job.hpp"
#include "core/simd.hpp"
#include "linear/matrix.hpp"

namespace rheokin {

class Perceptron {
 public:
  static constexpr std::array<Index, 4> kWidths = {3, 64, 64, 3};
  // Each layer is a matrix with a column for each unit: its weights, and then its bias.
  static constexpr Index kWeights = 4 * 64 + 65 * 64 + 65 * 3;

  explicit Perceptron(Column weights) : weights_(std::move(weights)) {}

  // The weights that fit the rows of the outputs to those of the inputs, by least squares.
  static Column train(const Dense& inputs, const Dense& outputs, Job& job);

  std::array<Vector, 3> operator()(const std::array<Vector, 3>& inputs) const;

 private:
  Column weights_;
};

}  // namespace rheokin
