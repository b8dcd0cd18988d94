// Polynomials of one FENE spring on a line, which are orthonormal for the weight w = (1 - q² / b)^s.
#pragma once

#include "linear/matrix.hpp"

namespace rheokin {

// Each matrix is an integral against w. Rows are test polynomials g, and columns trial ones h.
struct SpringBasis {
  SpringBasis(double b, double s, Index count);

  // A Gauss rule, and the polynomials at its nodes.
  Column nodes;
  Column rootWeights;
  Dense values;

  Dense position;    // g q h
  Dense square;      // g q² h
  Dense virial;      // g q F h
  Dense slope;       // g h'
  Dense flux;        // g (d/dq + F) (w h) / w
  Dense fluxTested;  // the same with g'
  Dense stretching;  // g' q h
  Column rest;       // the h of the density at rest
};

}  // namespace rheokin
