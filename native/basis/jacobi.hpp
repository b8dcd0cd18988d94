// Ladder relations between families of Jacobi polynomials.
//
// p_n^(a,c) is orthonormal on (0, 1) with the weight (1-t)^a t^c. Each relation below maps a family to
// a neighbouring one through one or two terms (Olver, Townsend and Vasil, 2019). Their products give
// Galerkin matrices exactly, with no quadrature and none of its overflow at high degree.
#pragma once

#include <vector>

#include "linear/matrix.hpp"

namespace rheokin {

// Functions written in one family: row i holds the coefficients of function i.
class JacobiExpansion {
 public:
  // The first `count` polynomials of the family (a, c) themselves.
  JacobiExpansion(double a, double c, Index count);

  // The same functions, in the family (a + 1, c).
  [[nodiscard]] JacobiExpansion raiseA() const;
  // The same functions, in the family (a, c + 1).
  [[nodiscard]] JacobiExpansion raiseC() const;
  // t f, in the family (a, c - 1).
  [[nodiscard]] JacobiExpansion timesT() const;
  // df/dt, in the family (a + 1, c + 1).
  [[nodiscard]] JacobiExpansion derivative() const;
  // t df/dt + c f, in the family (a + 1, c - 1).
  [[nodiscard]] JacobiExpansion weightedDerivative() const;

  // The coefficients of the first `count` polynomials; count is at most one more than at the start.
  [[nodiscard]] Sparse coefficients(Index count) const;

 private:
  // Replaces p_n by same(n) q_n + neighbour(n) q_(n + offset), where q is the family (a, c).
  template <class Same, class Neighbour>
  [[nodiscard]] JacobiExpansion map(double a, double c, const Same& same, Index offset,
                                    const Neighbour& neighbour) const;

  double a_;
  double c_;
  Sparse coefficients_;
};

// t p_n = across_(n-1) p_(n-1) + centre_n p_n + across_n p_(n+1), for the first `count` of a family.
struct JacobiRecurrence {
  JacobiRecurrence(double a, double c, Index count);

  // Row i holds the polynomials at points(i).
  [[nodiscard]] Dense valuesAt(const Column& points) const;

  double constant;  // p_0
  Column centre;
  Column across;
};

// The constant p_0^(a,c).
double jacobiConstant(double a, double c);

}  // namespace rheokin
