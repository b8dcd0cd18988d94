#include "lattice/spring_cells.hpp"

namespace rheokin {
namespace {

// The logarithm of the most by which M at a face may exceed that in a cell beside it. No mass stays in such a
// cell, and the cap keeps its rates finite.
constexpr double kSteepest = 200;
constexpr std::array<std::size_t, 3> kPlaneComponents = {0, 1, 3};

// The factors of the jumps with and against a drift (Scharfetter and Gummel, 1969): B(-P) and B(P), where
// B(P) = P / (exp(P) - 1) and P is the cell's Péclet number.
std::array<Lattice, 2> fittedFactors(const Lattice& peclet) {
  const Lattice size = peclet.abs();
  const Lattice decay = (-size).exp();
  const Lattice against = (size < 1e-3).select(1 - size / 2 + size.square() / 12, size * decay / (1 - decay));
  return {against + peclet.max(0.0), against - peclet.min(0.0)};
}

// The mean of gap^power across a cell, over its value at the centre. The density times the force goes as such
// a power of the gap to the limit, and if that is below 1 the centres alone would lose the second order.
Lattice meanOverCentre(const Lattice& gap, double power) {
  const Lattice integral = (gap + 0.5).pow(power + 1) - (gap - 0.5).max(0.0).pow(power + 1);
  return integral / ((power + 1) * gap.pow(power));
}

}  // namespace

SpringCells::SpringCells(const Settings& settings)
    : dim_(settings.count("dim", 1, 2)),
      b_(settings.number("b", 1e-3, 1e12)),
      lines_(static_cast<Index>(settings.count("cells", 4, 4096))),
      length_(dim_ == 1 ? 1 : static_cast<Index>(settings.count("angles", 4, 16384))),
      isSquare_(settings.flag("isSquare")),
      spacing_((isDisc() ? 1 : 2) * std::sqrt(b_) / static_cast<double>(lines_)) {
  require(!isSquare_ || length_ == lines_, "a square needs two equal sides");
}

std::array<double, 2> SpringCells::connectorAt(double along, double across) const {
  if (isDisc())
    return {across * spacing_ * std::cos(along * angle()), across * spacing_ * std::sin(along * angle())};
  if (isSquare_) return {along * spacing_ - std::sqrt(b_), across * spacing_ - std::sqrt(b_)};
  return {across * spacing_ - std::sqrt(b_), 0};
}

SpringCells::Places SpringCells::placesAt(double along, double across) const {
  Places places = {Lattice(length(), lines_), Lattice(length(), lines_), {}};
  for (Index j = 0; j < lines_; ++j) {
    for (Index i = 0; i < length(); ++i) {
      const auto [x, y] = connectorAt(static_cast<double>(i) + along, static_cast<double>(j) + across);
      places.x(i, j) = x;
      places.y(i, j) = y;
    }
  }
  places.logRest = b_ / 2 * (-(places.x.square() + places.y.square()) / b_).max(-1 + 1e-15).log1p();
  return places;
}

Lattice SpringCells::Places::logWeight(const Tensor& kappa) const {
  return logRest + x * (kappa(0, 0) * x + (kappa(0, 1) + kappa(1, 0)) * y) + kappa(1, 1) * y.square();
}

Lattice SpringCells::conductanceOf(int axis) const {
  Lattice conductance = isActive_ * nextAlong(axis, isActive_) / 2;
  if (axis == 1) conductance.rightCols(1).setZero();
  if (axis == 0 && !isDisc()) conductance.bottomRows(1).setZero();
  if (dim_ == 1) conductance /= spacing_;
  for (Index ring = 0; isDisc() && ring < lines_; ++ring) {
    const auto inner = static_cast<double>(ring);
    conductance.col(ring) *= axis == 0 ? 1 / ((inner + 0.5) * angle()) : (inner + 1) * angle();
  }
  return conductance;
}

void SpringCells::prepare() {
  centres_ = placesAt(0.5, 0.5);
  const Lattice radius = (centres_.x.square() + centres_.y.square()).sqrt();
  isActive_ = (radius < (isSquare_ ? std::sqrt(b_) - spacing_ / 2 : HUGE_VAL)).cast<double>();
  isOutermost_ = isActive_ * (radius > std::sqrt(b_) - (isSquare_ ? 1.5 : 1) * spacing_).cast<double>();
  area_.setConstant(length(), lines_, isSquare_ ? spacing_ * spacing_ : spacing_);
  if (isDisc()) area_ *= angle() * radius;
  for (int axis = 0; axis < 2; ++axis) {
    faces_[axis] = axis == 0 ? placesAt(1, 0.5) : placesAt(0.5, 1);
    conductance_[axis] = conductanceOf(axis);
  }
  spinDrift_ = {-2 * spacing_ * centres_.y, 2 * spacing_ * centres_.x};
  if (isDisc()) spinDrift_ = {2 * angle() * radius.square(), 0 * radius};
  rest_ = isActive_ * area_ * (centres_.logRest - centres_.logRest.maxCoeff()).exp();
  rest_ /= rest_.sum();

  Lattice stiffness = isActive_ / (1 - radius.square() / b_).max(1e-15);
  if (b_ < 4 && !isSquare_) stiffness *= meanOverCentre((std::sqrt(b_) - radius) / spacing_, b_ / 2 - 1);
  const std::array<Lattice, 3> squares = {centres_.x.square(), centres_.y.square(), centres_.x * centres_.y};
  momentWeights_.resize(rest_.size(), 6);
  for (Index i = 0; i < 3; ++i) {
    momentWeights_.col(i) = (stiffness * squares[i]).reshaped();
    momentWeights_.col(3 + i) = squares[i].reshaped();
  }
  atRest_ = momentsOf(rest_.data());
}

// The flux through a face is M there, times the difference of density / M (Liu and Yu, 2012).
void SpringCells::setBalancedRates(int axis, const Lattice& own, const Tensor& kappa,
                                   JumpRates& rates) const {
  const Lattice next = nextAlong(axis, own);
  const Lattice face = faces_[axis].logWeight(kappa).min(own.min(next) + kSteepest);
  rates.ahead[axis] = conductance_[axis] * (face - own).exp() / area_;
  rates.back[axis] = previousAlong(axis, conductance_[axis] * (face - next).exp()) / area_;
}

// The drift across a face is the change in log M, and the spin's share. In shear the two nearly cancel where
// the mass is, so fitting their sum adds little false diffusion.
void SpringCells::setFittedRates(int axis, const Lattice& own, const Tensor& kappa, JumpRates& rates) const {
  const auto [with, against] =
      fittedFactors(nextAlong(axis, own) - own + angularVelocity(kappa).z() * spinDrift_[axis]);
  rates.ahead[axis] = conductance_[axis] * with / area_;
  rates.back[axis] = previousAlong(axis, conductance_[axis] * against) / area_;
}

JumpRates SpringCells::ratesUnder(const Tensor& kappa) const {
  const Lattice own = centres_.logWeight(kappa);
  JumpRates rates;
  setFittedRates(0, own, kappa, rates);
  if (dim_ == 2) {
    setFittedRates(1, own, kappa, rates);
  } else {
    setBalancedRates(1, own, kappa, rates);
  }
  return rates;
}

JumpRates SpringCells::strainRatesUnder(const Tensor& kappa) const {
  const Lattice own = centres_.logWeight(kappa);
  JumpRates rates;
  for (int axis = 0; axis < 2; ++axis) setBalancedRates(axis, own, kappa, rates);
  return rates;
}

JumpRates SpringCells::upwindSpinRatesUnder(const Tensor& kappa) const {
  const Lattice none = Lattice::Zero(length(), lines_);
  const double rate = angularVelocity(kappa).z() / angle();
  return {{none + std::max(rate, 0.0), none}, {none + std::max(-rate, 0.0), none}};
}

// A cell takes the value at its centre from a formula, or from a table of cells like itself. Any other table
// can have an edge within a cell, which then takes the mean over many places.
Lattice SpringCells::massesOf(const StartDensity& density) const {
  constexpr double kPlaces = 4e6;
  const bool isRound = dim_ == 1 || (isDisc() && density.isRound());
  const bool isAtCentres =
      density.spacing() == HUGE_VAL ||
      (std::abs(density.spacing() / spacing_ - 1) < 1e-9 && (isRound || !density.isRound()));
  const double places = std::ceil(kPlaces / static_cast<double>(rest_.size()));
  const double partsAcross =
      isAtCentres ? 1 : std::min(isRound ? 256.0 : 16.0, isRound ? places : std::ceil(std::sqrt(places)));
  const double partsAlong = isRound ? 1 : partsAcross;
  Lattice masses = Lattice::Zero(length(), lines_);
  for (Index cell = 0; cell < masses.size(); ++cell) {
    const auto [line, place] = std::div(cell, length());
    for (int i = 0; i < partsAlong; ++i) {
      for (int j = 0; j < partsAcross; ++j) {
        const double across = static_cast<double>(line) + (j + 0.5) / partsAcross;
        const auto [x, y] = connectorAt(static_cast<double>(place) + (i + 0.5) / partsAlong, across);
        masses(cell) += (isDisc() ? across : 1) * density.at(x, y);
      }
    }
  }
  masses *= isActive_;
  require(masses.sum() > 0, "the initial density must have some mass in the cells");
  return masses / masses.sum();
}

Observation<double> SpringCells::momentsOf(const double* masses) const {
  // The copy is aligned, so that equal masses give equal bits.
  const Column column = Eigen::Map<const Column>(masses, rest_.size());
  const Column moments = momentWeights_.transpose() * column / column.sum();
  Observation<double> observation{};
  for (Index i = 0; i < 3; ++i) {
    observation[kPlaneComponents[i]] = moments(i);
    observation[kComponents + kPlaneComponents[i]] = moments(3 + i);
  }
  return observation;
}

Observation<double> SpringCells::observe(const Masses& masses) const {
  Observation<double> observation = momentsOf(masses.data());
  for (std::size_t i = 0; i < kComponents; ++i) observation[i] -= atRest_[i];
  return observation;
}

double SpringCells::relativeEntropy(const Masses& masses, const Tensor& kappa) const {
  Lattice logShare = (isActive_ > 0).select(centres_.logWeight(kappa) + area_.log(), -1e300);
  logShare -= logShare.maxCoeff();
  logShare -= std::log(logShare.exp().sum());
  // A mass this small may be what an underflow has left.
  const double entropy =
      (masses > 1e-290).select((2 * (masses / masses.sum()).log() - logShare).exp(), 0.0).sum();
  require(entropy < 1e300, "the relative entropy must be below 1e300 to be observed");
  return entropy;
}

std::vector<double> SpringCells::densityOn(const Masses& masses, const SquareGrid& grid) const {
  const Lattice density = masses / (masses.sum() * area_);
  const auto lines = static_cast<std::size_t>(lines_);
  const auto onDisc = [&](double x, double y) {
    // A turn further on, so that the cells on both sides of the angle 0 are in range.
    const double along = (std::atan2(y, x) + 2 * std::numbers::pi) / angle();
    return betweenCentres(std::hypot(x, y) / spacing_, lines, [&](Index ring) {
      return betweenCentres(along, 2 * length_, [&](Index i) { return density(i % length_, ring); });
    });
  };
  const auto onLine = [&](double place, const auto& valueOf) {
    return betweenCentres((place + std::sqrt(b_)) / spacing_, lines, valueOf);
  };
  const auto valueAt = [&](double x, double y) {
    if (x * x + y * y >= b_) return 0.0;
    if (isDisc()) return onDisc(x, y);
    if (dim_ == 1) return onLine(x, [&](Index i) { return density(i); });
    return onLine(y, [&](Index j) { return onLine(x, [&](Index i) { return density(i, j); }); });
  };
  std::vector<double> values;
  for (std::size_t row = 0; row < grid.rows; ++row) {
    for (std::size_t column = 0; column < grid.columns; ++column)
      values.push_back(valueAt(grid.centre(column), dim_ == 1 ? 0 : grid.centre(row)));
  }
  return values;
}

}  // namespace rheokin
