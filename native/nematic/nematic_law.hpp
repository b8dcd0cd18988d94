// Nematic rods at one height of a Couette cell (Zhou, Forest and Wang, 2005), with one node in each lane.
//
// The distortional elasticity of Marrucci and Greco replaces M = <uu> in the mean field by
//
//   Me = M + M'' / 3 Er + anisotropy Md / 6 Er,    Md_ij = d_iy M''_yj + d_jy M''_yi.
//
// With T = elasticity [M - I/3 - U (Me · M - Me : M4)], virtual work gives the stress
//
//   a sym T + skew T + (2 / Re + mu3) D + mu1 (D · M + M · D) + mu2 D : M4.
//
// The printed stress lacks the factor U on the terms in 1 / Er, and has twice those with the anisotropy.
#pragma once

#include "rods/stencil.hpp"

namespace rheokin {

// Settings: those of RodBasis; Er, anisotropy, elasticity, Re, viscosities (the three mu) and isPrinted.
class NematicLaw {
 public:
  // The most moments and velocity components that there are: out of the plane.
  static constexpr std::size_t kMostMoments = 5;
  static constexpr std::size_t kMostFlows = 2;

  // What a node's neighbours set: the second derivatives of its harmonics of degree 2, and then the shear
  // rates.
  using Surroundings = std::array<Vector, kMostMoments + kMostFlows>;

  NematicLaw(const Settings& settings, const Job& job);

  [[nodiscard]] const RodBasis& basis() const { return basis_; }
  [[nodiscard]] const std::vector<Tensor>& modes() const { return modes_; }
  [[nodiscard]] Index rows() const { return basis_.unknowns(); }
  // The harmonics of degree 2 come first.
  [[nodiscard]] Index moments() const { return basis_.first(2); }
  // Along x, and out of the plane along z too.
  [[nodiscard]] Index flows() const { return moments() == kMostMoments ? 2 : 1; }

  // Of each mode in the matrix K of rod_law.hpp.
  [[nodiscard]] ModeAmounts<Vector> drift(const Vector* c, const Surroundings& around) const;
  // Of the first `count` harmonics.
  void rates(const Vector* c, const Surroundings& around, Index count, Vector* out) const;
  // The force on a plane of constant y, along x and z.
  [[nodiscard]] std::array<Vector, kMostFlows> traction(const Vector* c, const Surroundings& around) const;
  // M - I/3.
  [[nodiscard]] Tensor deviationOf(const Column& coefficients) const;

 private:
  [[nodiscard]] Symmetric<Vector> tensorFrom(const Vector* coefficients) const;
  [[nodiscard]] Symmetric<Vector> fourthTimes(const Vector* c, const Symmetric<Vector>& moment,
                                              const Symmetric<Vector>& traceless) const;
  [[nodiscard]] Dense distortionWith(double ofLaplacian, double ofAnisotropy) const;

  RodBasis basis_;
  std::vector<Tensor> modes_;
  RowStencil stencil_;
  std::vector<Symmetric<double>> moments_;  // in the laboratory's axes
  Column decays_;
  Dense driftOfShear_;  // modes × flows
  // From the curvatures to U (Me - M), in the mean field and in the stress.
  Dense distortion_;
  Dense distortionInStress_;
  double elasticity_;
  double solventViscosity_;
  std::vector<double> viscosities_;
};

}  // namespace rheokin
