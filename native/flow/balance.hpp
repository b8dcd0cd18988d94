// The terms of the momentum balance at a new time:
//
//   Re (du/dt + u · grad u) = -grad p + div(2 beta D + G stress + 2 eta (D - E) + 2 alpha (D - D_old)) +
//   force, div u = 0.
//
// D is the rate of strain, and E its projection on continuous linear fields. The term in eta is the discrete
// elastic-viscous split of Guénette and Fortin (1995). It gives a viscosity to the motions that the mesh
// cannot resolve, so that the solvent need not.
//
// The stress comes from the material, under a velocity that was only predicted. The viscosity alpha, added at
// the new time and taken away at the old, keeps that stable. It follows the stress from cell to cell, as that
// of Sun, Phan-Thien and Tanner (1996) does. Being of the order of the step, it costs no order in time, and
// it leaves steady states as they are.
//
// The viscous stress of rods needs an alpha that does not shrink with the step. Their stress is therefore
// taken under the velocity that is predicted for the new time, and so is D_old. That keeps the second order.
#pragma once

#include <span>

#include "core/field.hpp"
#include "flow/mesh.hpp"

namespace rheokin {

// Settings: Re, Wi, solventViscosity, polymerViscosity and modulus; and of the molecule, links, its
// longest relaxationTime, and viscousShare, the part of its viscosity at rest that answers at once. Rods and
// fibres have isRigid, and in place of that share alignedShare, which is the most that it can become.
struct Fluid {
  explicit Fluid(const Settings& settings)
      : reynolds(settings.number("Re", 0, 1e9)),
        weissenberg(settings.number("Wi", 1e-12, 1e9)),
        solventViscosity(settings.number("solventViscosity", 0, 1e9)),
        modulus(settings.number("modulus", 0, 1e30)),
        links(settings.number("links", 0, 1e9)),
        isRigid(settings.flag("isRigid")),
        relaxationTime(settings.number("relaxationTime", 1e-15, 1e30)),
        instantViscosity(settings.number("viscousShare", 0, 1) *
                         settings.number("polymerViscosity", 0, 1e30)),
        alignedViscosity(settings.number("alignedShare", 0, 10) *
                         settings.number("polymerViscosity", 0, 1e30)),
        splitViscosity(2 * std::max(0.0, settings.number("polymerViscosity", 0, 1e30) - solventViscosity)) {}

  double reynolds;
  double weissenberg;
  double solventViscosity;
  double modulus;
  double links;
  bool isRigid;
  double relaxationTime;
  double instantViscosity;
  double alignedViscosity;
  // eta. A solvent that outweighs the polymer does as well without it, and the matrix is then smaller.
  double splitViscosity;

  // How many unknowns a corner has beside its velocity.
  [[nodiscard]] std::size_t cornerUnknowns() const { return splitViscosity > 0 ? 3 : 1; }
};

struct Motion {
  NodeVectors velocity;
  // Nodes × the pressure and, if there is a split, E_xx and E_xy. They are zero at the middles of sides.
  Eigen::MatrixXd atCorners;

  [[nodiscard]] auto pressure() const { return atCorners.col(0); }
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
// `margin` times as large. Against a predicted velocity, alpha must exceed 3/4 of a rod's own viscosity.
inline double lagViscosity(const Fluid& fluid, double stepViscosity, double margin) {
  return std::max(0.0, (margin * stepViscosity - fluid.solventViscosity) / 2) + 0.8 * fluid.alignedViscosity;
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
