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

// The root in (0, high) of a function that is negative at 0 and positive at `high`, by secants that keep to
// the bracket. It is last evaluated at the root, and at neither end. The first step is to x - f(x).
Root risingRoot(const std::function<double(double)>& f, double guess, double high, double tolerance);

// matrix = basis × triangle × basis^T. The triangle is upper, but for a 2 × 2 block for each complex pair.
struct SchurForm {
  Dense basis;
  Dense triangle;
};
SchurForm schurFormOf(const Dense& matrix);

// The largest real part of an eigenvalue.
double largestRealPart(const Dense& matrix);

// The same for a large matrix J, among the eigenvalues that Arnoldi's method resolves from `start`. Those of
// about the size of the shift come first.
// `solve` applies (shift - J)^-1.
double largestRealPart(const std::function<Column(const Column&)>& solve, double shift, const Column& start);

}  // namespace rheokin
