// The latitude-longitude cells of Helzel and Otto (2006), less those that symmetry repeats.
#pragma once

#include "core/density_grid.hpp"
#include "linear/matrix.hpp"
#include "rods/rod_law.hpp"

namespace rheokin {

// Azimuths × rings, so that a ring is contiguous. The values are psi less its isotropic value of 1.
using Cells = Eigen::Map<Dense>;

// Since psi(-u) = psi(u), the rings end at the equator. If z is an axis of the flow and of the start, each
// ring has half a turn. The circle is one such ring.
class Hemisphere {
 public:
  // Settings: dim; cells, the even number in half a turn; and planar.
  explicit Hemisphere(const Settings& settings);

  void prepare(bool withCrowding, const Job& job);

  [[nodiscard]] const SphereGrid& grid() const { return grid_; }
  [[nodiscard]] bool isPlanar() const { return isPlanar_; }
  [[nodiscard]] bool isSphere() const { return grid_.dim == 3; }
  [[nodiscard]] Index columns() const { return static_cast<Index>(grid_.columns / (isPlanar_ ? 2 : 1)); }
  [[nodiscard]] Index rings() const { return isSphere() ? static_cast<Index>(grid_.rows / 2) : 1; }
  // How far round a ring its image across the equator is turned.
  [[nodiscard]] Index twist() const { return isPlanar_ ? 0 : columns() / 2; }
  // The area of a ring's cells over the square of the spacing, by the midpoint rule.
  [[nodiscard]] double capacity(Index ring) const { return capacities_(ring); }
  // Columns of cos^a sin^b of the azimuths.
  [[nodiscard]] auto azimuthal(int a, int b) const { return monomials_.col(5 * a + b); }

  // The fourth moments, less their isotropic values, by how often x and y occur in them.
  [[nodiscard]] Eigen::Matrix<double, 5, 5> fourthMoments(const Cells& cells) const;
  [[nodiscard]] double crowding(const Cells& cells) const;
  // Scaled to integrate to 1, and interpolated linearly.
  [[nodiscard]] std::vector<double> density(const Cells& cells, const SphereGrid& target) const;

  // Rows are orthonormal waves round a ring: the mean, then a cosine and a sine for each wave number.
  [[nodiscard]] const Dense& waves() const { return waves_; }
  [[nodiscard]] static Index waveNumber(Index wave) { return (wave + 1) / 2; }

 private:
  void tabulateCrowding(const Job& job);

  SphereGrid grid_;
  bool isPlanar_;
  Column capacities_;
  Column shares_;  // of the whole area, in one cell of each ring
  Dense monomials_;
  Dense polarWeights_;  // rings × the power of sin(theta)
  Dense waves_;
  std::vector<Dense> crowdingKernels_;  // between rings, for each wave number
};

}  // namespace rheokin
