// A reduced model as it is stored: the terms of reduction/affine_operator.hpp in a few modes, with no mass.
#pragma once

#include "reduction/affine_operator.hpp"

namespace rheokin {

struct ReducedModel {
  AffineLaw law;
  // For each term. The first column is the constant, and the others take the amplitudes.
  std::vector<Dense> rates;
  std::vector<Dense> outputs;
  // What its own method needs besides.
  std::vector<Dense> tables;

  [[nodiscard]] Index size() const { return rates[0].rows(); }

  // Galerkin's projection on `trial`, or Petrov's. The product of `test` with `trial` is the identity.
  static ReducedModel projected(const AffineOperator& whole, const Dense& trial, const Dense& test);
  // Leaves the tables as they are.
  void keepFirst(Index count);

  // A list of matrices, each as its rows, its columns and its entries.
  [[nodiscard]] std::vector<double> toNumbers() const;
  static ReducedModel fromNumbers(std::span<const double> numbers);
};

// Gradients that are constant in each of some stages, which all histories share.
struct Histories {
  // Settings: durations; and histories, as stages × histories × 9.
  explicit Histories(const Settings& settings);

  [[nodiscard]] Tensor gradientOf(std::size_t history, std::size_t stage) const {
    return tensorFromRows(gradients.subspan((stage * count + history) * kGradientSize));
  }

  std::span<const double> durations;
  std::span<const double> gradients;
  std::size_t count;
};

}  // namespace rheokin
