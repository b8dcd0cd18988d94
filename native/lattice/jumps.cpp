#include "lattice/jumps.hpp"

#include <numbers>

namespace rheokin {
namespace {

// Entry i of the result is entry i + shift, wrapped round.
Lattice rolled(int axis, const Lattice& values, Index shift) {
  Lattice result(values.rows(), values.cols());
  if (axis == 0) {
    result << values.bottomRows(values.rows() - shift), values.topRows(shift);
  } else {
    result << values.rightCols(values.cols() - shift), values.leftCols(shift);
  }
  return result;
}

void addMultiple(double factor, const double* __restrict source, double* __restrict sum, Index count) {
  for (Index i = 0; i < count; ++i) sum[i] += factor * source[i];
}

}  // namespace

Lattice nextAlong(int axis, const Lattice& values) {
  return rolled(axis, values, 1);
}

Lattice previousAlong(int axis, const Lattice& values) {
  return rolled(axis, values, (axis == 0 ? values.rows() : values.cols()) - 1);
}

void ExplicitJumps::setUp(const JumpRates& rates, double dt) {
  stays_ = (1 - dt * rates.outflow()).max(0.0);
  for (int axis = 0; axis < 2; ++axis) {
    arrives_.ahead[axis] = dt * previousAlong(axis, rates.ahead[axis]);
    arrives_.back[axis] = dt * nextAlong(axis, rates.back[axis]);
  }
}

// Each old line is kept with a copy of its far end at either side.
void ExplicitJumps::step(Masses masses) {
  const Index length = masses.rows();
  const Index lines = masses.cols();
  old_.resize(length + 2, lines);
  old_ << masses.bottomRows(1), masses, masses.topRows(1);
  for (Index j = 0; j < lines; ++j) {
    const auto oldAt = [&](Index along, Index across) {
      return old_.col((j + lines + across) % lines).segment(1 + along, length);
    };
    masses.col(j) = stays_.col(j) * oldAt(0, 0) + arrives_.ahead[0].col(j) * oldAt(-1, 0) +
                    arrives_.back[0].col(j) * oldAt(1, 0) + arrives_.ahead[1].col(j) * oldAt(0, -1) +
                    arrives_.back[1].col(j) * oldAt(0, 1);
  }
}

// What stays in a cell counts as one more outflow. Eliminating a cell sends its inflows on to where its
// outflows go.
void LineJumps::setUp(const Lattice& ahead, const Lattice& back, const Lattice& loss, double dt) {
  const Index last = ahead.cols() - 1;
  toNext_ = dt * ahead;
  fromNext_ = dt * nextAlong(1, back);
  for (Lattice* values : {&toLast_, &fromLast_, &inversePivot_}) values->resize(ahead.rows(), ahead.cols());
  toLast_.col(0) = dt * back.col(0);
  fromLast_.col(0) = dt * ahead.col(last);
  Eigen::ArrayXd stays = 1 + dt * loss.col(0);
  Eigen::ArrayXd staysInLast = 1 + dt * loss.col(last);
  for (Index i = 0; i < last; ++i) {
    inversePivot_.col(i) = (stays + toNext_.col(i) + toLast_.col(i)).inverse();
    stays *= inversePivot_.col(i);
    toNext_.col(i) *= inversePivot_.col(i);
    toLast_.col(i) *= inversePivot_.col(i);
    staysInLast += fromLast_.col(i) * stays;
    stays *= fromNext_.col(i);
    if (i + 1 < last) stays += 1 + dt * loss.col(i + 1);
    toLast_.col(i + 1) = fromNext_.col(i) * toLast_.col(i);
    fromLast_.col(i + 1) = fromLast_.col(i) * toNext_.col(i);
  }
  inversePivot_.col(last) = (staysInLast + stays).inverse();
}

void LineJumps::step(Masses masses) const {
  const Index last = masses.cols() - 1;
  for (Index i = 0; i < last; ++i) {
    masses.col(i + 1) += toNext_.col(i) * masses.col(i);
    masses.col(last) += toLast_.col(i) * masses.col(i);
  }
  masses.col(last) *= inversePivot_.col(last);
  for (Index i = last - 1; i >= 0; --i) {
    masses.col(i) = inversePivot_.col(i) * (masses.col(i) + fromNext_.col(i) * masses.col(i + 1) +
                                            fromLast_.col(i) * masses.col(last));
  }
}

void BandedJumps::setUp(const JumpRates& rates, double dt, const Job& job) {
  const Index width = width_ = rates.ahead[0].rows();
  const Index cells = rates.ahead[0].size();
  band_.setZero(2 * width + 1, cells);
  for (Index cell = 0; cell < cells; ++cell) {
    const Index along = cell % width;
    band_(width + (along + 1) % width - along, cell) += dt * rates.ahead[0](cell);
    band_(width + (along + width - 1) % width - along, cell) += dt * rates.back[0](cell);
    band_(2 * width, cell) += dt * rates.ahead[1](cell);
    band_(0, cell) += dt * rates.back[1](cell);
  }
  Eigen::ArrayXd stays = Eigen::ArrayXd::Ones(cells);
  for (Index cell = 0; cell < cells; ++cell) {
    if (cell % 64 == 0) job.checkpoint();
    const Index reach = std::min(width, cells - 1 - cell);
    auto onward = band_.col(cell).segment(width + 1, reach);
    const double inversePivot = band_(width, cell) = 1 / (stays(cell) + onward.sum());
    onward *= inversePivot;
    for (Index gap = 1; gap <= reach; ++gap) {
      const double inflow = band_(width - gap, cell + gap);
      if (inflow == 0) continue;
      stays(cell + gap) += inflow * (stays(cell) * inversePivot);
      addMultiple(inflow, onward.data(), &band_(width - gap + 1, cell + gap), reach);
    }
  }
}

void BandedJumps::step(Masses masses) const {
  const Index cells = masses.size();
  double* mass = masses.data();
  for (Index cell = 0; cell < cells; ++cell)
    addMultiple(mass[cell], &band_(width_ + 1, cell), mass + cell + 1, std::min(width_, cells - 1 - cell));
  for (Index cell = cells - 1; cell >= 0; --cell) {
    const Index reach = std::min(width_, cell);
    mass[cell] *= band_(width_, cell);
    addMultiple(mass[cell], &band_(width_ - reach, cell), mass + cell - reach, reach);
  }
}

// The jumps round a ring damp the wave k at 4 sin²(pi k / count) times their rate.
void FourierJumps::setUp(const JumpRates& rates, double dt) {
  const Index count = rates.ahead[0].rows();
  const double angle = 2 * std::numbers::pi / static_cast<double>(count);
  const Eigen::ArrayXd angles = Eigen::ArrayXd::LinSpaced(count, 0, angle * static_cast<double>(count - 1));
  const Eigen::ArrayXd wave = (angles.cos() + angles.sin()) / std::sqrt(count);
  transform_ = Dense::NullaryExpr(count, count, [&](Index i, Index k) { return wave(i * k % count); });
  const Eigen::ArrayXd damping = 4 * (angles / 2).sin().square();
  across_.setUp(rates.ahead[1], rates.back[1], rates.ahead[0].colwise() * damping, dt);
}

// Rounding can leave an empty cell just below 0.
void FourierJumps::step(Masses masses) {
  waves_.noalias() = transform_ * masses.matrix();
  across_.step({waves_.data(), waves_.rows(), waves_.cols()});
  masses.matrix().noalias() = transform_ * waves_;
  masses = masses.max(0.0);
}

}  // namespace rheokin
