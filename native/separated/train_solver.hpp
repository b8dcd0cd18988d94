// Solves a system of Kronecker products for a tensor train, one coordinate at a time, while the residual
// enriches the factors (AMEn: Dolgov and Savostyanov, 2014).
#pragma once

#include "separated/pgd.hpp"
#include "separated/tensor_train.hpp"

namespace rheokin {

struct TrainSystem {
  std::vector<Coordinate> coordinates;
  TensorTrain source;
};

// The threshold is on a sweep's relative change, and the terms are the ranks. The product of the first point
// of every coordinate but the last is always among the test functions, so what it measures is conserved
// (Dolgov, 2019). Throws Failure::Kind::stalled if the limits are not met.
TensorTrain solveForTrain(const TrainSystem& system, TensorTrain guess, const PgdLimits& limits,
                          const Job& job);

}  // namespace rheokin
