#include "lattice/start_density.hpp"

namespace rheokin {

StartDensity::StartDensity(const Settings& settings)
    : shape_(static_cast<Shape>(settings.choice("startShape", {"power", "line", "radial", "square"}))),
      b_(settings.number("b", 1e-3, 1e12)) {
  if (shape_ == Shape::power) {
    exponent_ = settings.number("startExponent", 0, 1e12);
    return;
  }
  const std::span<const double> values = settings.numbers("startValues");
  values_.assign(values.begin(), values.end());
  side_ = shape_ == Shape::square ? std::lround(std::sqrt(values_.size())) : values_.size();
  require(side_ > 0 && (shape_ != Shape::square || side_ * side_ == values_.size()),
          "the table must be square");
  reach_ = settings.number("startReach", 1e-100, 1e100);
  spacing_ = (shape_ == Shape::radial ? 1 : 2) * reach_ / static_cast<double>(side_);
}

double StartDensity::at(double x, double y) const {
  const double length2 = x * x + y * y;
  if (length2 >= b_) return 0;
  if (shape_ == Shape::power) return std::exp(exponent_ * std::log1p(-length2 / b_));
  const auto alongRow = [&](std::size_t row, double place) {
    return betweenCentres(place / spacing_, side_, [&](std::size_t i) { return values_[row * side_ + i]; });
  };
  if (shape_ == Shape::radial) return length2 > reach_ * reach_ ? 0 : alongRow(0, std::sqrt(length2));
  if (std::max(std::abs(x), std::abs(y)) > reach_) return 0;
  if (shape_ == Shape::line) return alongRow(0, x + reach_);
  return betweenCentres((y + reach_) / spacing_, side_,
                        [&](std::size_t row) { return alongRow(row, x + reach_); });
}

}  // namespace rheokin
