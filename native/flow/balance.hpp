// The terms of the momentum balance at a new time:
//
//   Re (du/dt + u · grad u) = -grad p + div(2 beta D(u) + 2 alpha D(u - u_old) + G stress) + force,   div u =
//   0.
//
// The stress comes from the material, under a velocity that was only predicted. The viscosity alpha, added at
// the new time and taken away at the old, keeps that stable even with no solvent. It is the elastic-viscous
// split of Guénette and Fortin (1995), made local as by Sun, Phan-Thien and Tanner (1996). Here alpha is
// of the order of the step, so the split costs no order in time and leaves steady states as they are.
#pragma once

#include <span>

#include "core/field.hpp"
#include "flow/mesh.hpp"

namespace rheokin {

// Settings: Re, Wi, solventViscosity and modulus.
struct Fluid {
  explicit Fluid(const Settings& settings)
      : reynolds(settings.number("Re", 0, 1e9)),
        weissenberg(settings.number("Wi", 1e-12, 1e9)),
        solventViscosity(settings.number("solventViscosity", 0, 1e9)),
        modulus(settings.number("modulus", 0, 1e30)) {}

  double reynolds;
  double weissenberg;
  double solventViscosity;
  double modulus;
};

struct Motion {
  NodeVectors velocity;
  Eigen::VectorXd pressure;  // zero at the middles of sides
};

// What a balance holds besides the motion that it is solved for.
struct Balance {
  // du/dt = rate × u + memory. Both are zero on the way to a steady state.
  double rate = 0;
  NodeVectors memory;
  NodeVectors oldVelocity;
  NodeVectors force;
  // For each material point, or empty with no polymer: its stress, and the viscosity with which the stress
  // answers a change of the velocity within one step.
  std::span<const double> stress;
  std::span<const double> stepViscosity;
};

// A step is stable if beta + 2 alpha exceeds the step's viscosity. This is the alpha that makes it
// `margin` times as large.
inline double splitViscosity(const Fluid& fluid, double stepViscosity, double margin) {
  return std::max(0.0, (margin * stepViscosity - fluid.solventViscosity) / 2);
}

// The part of a stored tensor that lies in the plane.
inline Eigen::Matrix2d inPlane(const double* tensor) {
  return Eigen::Matrix2d{{tensor[0], tensor[3]}, {tensor[3], tensor[1]}};
}

// The same for the material of a cell, anywhere in it.
inline Eigen::Matrix2d inPlane(std::span<const double> tensors, std::size_t cell, const Weights& weights) {
  Eigen::Matrix2d sum = Eigen::Matrix2d::Zero();
  for (std::size_t i = 0; i < kCellPoints && !tensors.empty(); ++i) {
    sum += weights[i] * inPlane(&tensors[(cell * kCellPoints + i) * kComponents]);
  }
  return sum;
}

}  // namespace rheokin
