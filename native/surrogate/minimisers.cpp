#include "surrogate/minimisers.hpp"

namespace rheokin {

void Adam::step(Column& x, const Column& gradient) {
  constexpr double kMeanMemory = 0.9;
  constexpr double kSquareMemory = 0.999;
  ++steps_;
  mean_ = kMeanMemory * mean_ + (1 - kMeanMemory) * gradient;
  square_ = kSquareMemory * square_ + (1 - kSquareMemory) * gradient.cwiseAbs2();
  const double unbiased =
      std::sqrt(1 - std::pow(kSquareMemory, steps_)) / (1 - std::pow(kMeanMemory, steps_));
  x.array() -= rate_ * unbiased * mean_.array() / (square_.array().sqrt() + 1e-8);
}

QuasiNewton::QuasiNewton(Objective objective, const Column& start)
    : objective_(std::move(objective)), value_(objective_(start, gradient_)) {}

Column QuasiNewton::direction() const {
  Column descent = -gradient_;
  if (secants_.empty()) return 1e-3 * descent.normalized();
  std::vector<double> amounts(secants_.size());
  for (std::size_t i = secants_.size(); i-- > 0;) {
    amounts[i] = secants_[i].move.dot(descent) / secants_[i].curvature;
    descent -= amounts[i] * secants_[i].change;
  }
  descent *= secants_.back().curvature / secants_.back().change.squaredNorm();
  for (std::size_t i = 0; i < secants_.size(); ++i)
    descent += (amounts[i] - secants_[i].change.dot(descent) / secants_[i].curvature) * secants_[i].move;
  return descent;
}

bool QuasiNewton::step(Column& x) {
  constexpr std::size_t kMemory = 100;
  constexpr int kMostHalvings = 30;
  Column move = direction();
  Column gradient;
  for (int halving = 0; halving < kMostHalvings; ++halving, move /= 2) {
    const double value = objective_(x + move, gradient);
    if (!(value < value_ + 1e-4 * move.dot(gradient_))) continue;
    const Column change = gradient - gradient_;
    if (move.dot(change) > 0) secants_.push_back({move, change, move.dot(change)});
    if (secants_.size() > kMemory) secants_.pop_front();
    x += move;
    gradient_ = gradient;
    value_ = value;
    return true;
  }
  return false;
}

}  // namespace rheokin
