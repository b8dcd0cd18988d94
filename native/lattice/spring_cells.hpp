// The cells that hold a FENE dumbbell's connector, and the rates of the jumps between them.
//
// With D the strain rate, M = (1 - Q² / b)^(b/2) exp(D : QQ) is the steady density of a flow with no spin.
// Such a flow's jumps balance in detail at M, on any of the grids, so its relative entropy never rises.
#pragma once

#include "core/density_grid.hpp"
#include "core/field.hpp"
#include "lattice/jumps.hpp"
#include "lattice/start_density.hpp"

namespace rheokin {

// Settings: dim, b, cells, angles and isSquare. Dimension 1 has a line of cells on the second axis. A disc
// has angles on the first axis and rings on the second; a square has x and y, and leaves out the cells beyond
// the limit.
class SpringCells {
 public:
  explicit SpringCells(const Settings& settings);
  void prepare();

  [[nodiscard]] bool isDisc() const { return dim_ == 2 && !isSquare_; }
  [[nodiscard]] Index length() const { return length_; }
  [[nodiscard]] Index lines() const { return lines_; }
  [[nodiscard]] const Lattice& massesAtRest() const { return rest_; }

  // Of second order in the size of the cells.
  [[nodiscard]] JumpRates ratesUnder(const Tensor& kappa) const;
  // The two parts of Liu and Yu's own rates on a disc, of which the second is of first order.
  [[nodiscard]] JumpRates strainRatesUnder(const Tensor& kappa) const;
  [[nodiscard]] JumpRates upwindSpinRatesUnder(const Tensor& kappa) const;

  [[nodiscard]] Lattice massesOf(const StartDensity& density) const;
  // The Kramers stress, less what the cells give it at rest.
  [[nodiscard]] Observation<double> observe(const Masses& masses) const;
  // Whether a flow has put far more mass in the outermost cells than rest does. The stress then cannot follow
  // it.
  [[nodiscard]] bool isSaturated(const Masses& masses) const {
    return (isOutermost_ * masses).sum() > (0.3 + (isOutermost_ * rest_).sum()) * masses.sum();
  }
  // The integral of density² / M, with M normalised.
  [[nodiscard]] double relativeEntropy(const Masses& masses, const Tensor& kappa) const;
  [[nodiscard]] std::vector<double> densityOn(const Masses& masses, const SquareGrid& grid) const;

 private:
  struct Places {
    Lattice x;
    Lattice y;
    Lattice logRest;  // of M with no flow

    [[nodiscard]] Lattice logWeight(const Tensor& kappa) const;
  };

  [[nodiscard]] double angle() const { return 2 * std::numbers::pi / static_cast<double>(length_); }
  // A place on the lattice is in cells from its corner.
  [[nodiscard]] std::array<double, 2> connectorAt(double along, double across) const;
  [[nodiscard]] Places placesAt(double along, double across) const;
  [[nodiscard]] Lattice conductanceOf(int axis) const;
  void setBalancedRates(int axis, const Lattice& own, const Tensor& kappa, JumpRates& rates) const;
  void setFittedRates(int axis, const Lattice& own, const Tensor& kappa, JumpRates& rates) const;
  [[nodiscard]] Observation<double> momentsOf(const double* masses) const;

  std::size_t dim_;
  double b_;
  Index lines_;
  Index length_;
  bool isSquare_;
  double spacing_;
  Places centres_;
  std::array<Places, 2> faces_;         // ahead of each cell
  std::array<Lattice, 2> conductance_;  // the diffusivity 1/2, times a face's length over the gap it spans
  std::array<Lattice, 2> spinDrift_;    // the Péclet number of a face under a unit spin
  Lattice area_;
  Lattice isActive_;
  Lattice isOutermost_;
  Lattice rest_;
  Dense momentWeights_;  // of xx, yy and xy: for the force, and then for the conformation
  Observation<double> atRest_{};
};

}  // namespace rheokin
