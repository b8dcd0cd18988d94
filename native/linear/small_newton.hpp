// Newton's method in a few unknowns, and the stability of what it finds.
#pragma once

#include <functional>
#include <optional>

#include "linear/matrix.hpp"

namespace rheokin {

struct NewtonTerms {
  Column residual;
  Dense jacobian;
};

struct Root {
  Column unknowns;
  Column lastStep;
};

// The root near a good guess, if there is one. Steps have the least norm, so that a root which a symmetry
// makes one of a family, as a nematic state at rest is, keeps its director.
std::optional<Root> nearbyRoot(Column guess, const std::function<NewtonTerms(const Column&)>& linearise);

// The largest real part of an eigenvalue.
double largestRealPart(const Dense& matrix);

// The same for a large matrix J, among the eigenvalues that Arnoldi's method resolves from `start`. Those of
// about the size of the shift come first.
// `solve` applies (shift - J)^-1.
double largestRealPart(const std::function<Column(const Column&)>& solve, double shift, const Column& start);

}  // namespace rheokin
