// The Galerkin equations of a confined density, over the whole domain of y and Q. The walls' condition is
// then natural, and mass is conserved:
//
//   mass du/dt = -diffusion u + convection(v) u.
//
// The first two keep the parities apart, and the third exchanges them.
#pragma once

#include "confined/gap_basis.hpp"
#include "confined/gap_velocity.hpp"
#include "core/job.hpp"

namespace rheokin {

class GapOperator {
 public:
  GapOperator(const GapBasis& basis, const GapVelocity& flow, const Job& job);

  [[nodiscard]] const Dense& mass(int parity) const { return mass_[parity]; }
  [[nodiscard]] const Dense& diffusion(int parity) const { return diffusion_[parity]; }
  // Takes the odd unknowns to the load on each mode of the velocity.
  [[nodiscard]] const Dense& load() const { return load_; }
  // The readings of the mean over the gap.
  [[nodiscard]] const Dense& means() const { return means_; }

  [[nodiscard]] ByParity<Column> convect(const Column& velocity, const ByParity<Column>& state) const;
  // Its rows are of this parity, and its columns of the other.
  [[nodiscard]] Dense convection(int parity, const Column& velocity, const Job& job) const;

 private:
  // What lies at one Q_y. The rows of the tables are the nodes of y > 0.
  struct Layer {
    ByParity<Dense> values;
    Dense shear;                // the weight, times Q_y, times each mode's slope between the beads
    ByParity<Dense> exchanges;  // the integral of M d(test)/dQ_x trial, by the test's parity
  };

  [[nodiscard]] static Dense shearAcross(const Layer& layer, const Column& velocity);

  Index heights_;
  std::vector<Layer> layers_;
  ByParity<Dense> mass_;
  ByParity<Dense> diffusion_;
  Dense load_;
  Dense means_;
};

}  // namespace rheokin
