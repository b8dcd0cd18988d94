// The survival K(s, age) of tube segments (Gigras and Khomami, 2002, equations 3.14 to 3.16):
//
//   K_t = K_ss / pi² - r (s - 1/2) K_s,    K = 1 at birth,    K = 0 at the chain's ends.
//
// It is expanded in ContourModes, which resolve the ends as cosines do not. It depends on the stretch only
// through the retraction r, so the tables here are even in asinh(r), and grow as they are needed.
#pragma once

#include <map>

#include "core/job.hpp"
#include "melt/contour_modes.hpp"

namespace rheokin {

class TubeSurvival {
 public:
  explicit TubeSurvival(Index modes);

  [[nodiscard]] const Column& mean() const { return modes_.mean; }

  // These two ready the tables for retractions between two values. They fail if the modes are too few.
  void coverSteps(double low, double high, double dt, const Job& job);
  void coverAges(double low, double high, const Job& job);

  // Steps that differ only by rounding share one table.
  void keepState(Archive& archive) { archive.keep(dt_); }

  // Takes the integrals of K over intervals of birth, one in each row, through a step. The row `newest`
  // gains the births of the step.
  void step(double retraction, DenseView integrals, Index newest) const;
  // Replaces each age by the integral of K over s and over all lesser ages, had r always been the same.
  void integrateFrozen(double retraction, std::span<double> ages) const;

 private:
  using Table = std::map<int, Dense>;

  template <class MakeRow>
  void cover(Table& table, double low, double high, const Job& job, const MakeRow& makeRow) const;
  [[nodiscard]] Dense changeOver(double retraction, double time) const;
  [[nodiscard]] Dense frozenRow(double retraction) const;

  ContourModes modes_;
  std::vector<double> ages_;  // of the frozen table
  double dt_ = 0;
  Table steps_;
  Table frozen_;
};

}  // namespace rheokin
