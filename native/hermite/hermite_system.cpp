#include "hermite/hermite_system.hpp"

namespace rheokin {

void HermiteSystem::prepare(const Job& job) {
  basis_.prepare();
  rest_ = basis_.gaussian({1, 1, 1, 0, 0, 0});
  for (std::size_t function = 1; function < basis_.size(); ++function) {
    if (function % 1024 == 0) job.checkpoint();
    addRow(basis_.degreesOf(function));
  }
  for (std::size_t component = 0; component < kComponents; ++component) {
    if (kColumnOf[component] >= basis_.dim()) continue;
    HermiteBasis::Degrees degrees = {0, 0, 0};
    ++degrees[kRowOf[component]];
    ++degrees[kColumnOf[component]];
    rowOfMoment_[component] = basis_.indexOf(degrees) - 1;
  }
}

// Where the spring and the noise are equal they leave the state at rest alone, so only their difference
// forces it.
void HermiteSystem::addRow(const HermiteBasis::Degrees& degrees) {
  const auto add = [&](double weight, const HermiteBasis::Degrees& source, int factor, int factorAtRest) {
    const auto function = static_cast<std::int32_t>(basis_.indexOf(source));
    if (function > 0) terms_.push_back({weight, function - 1, factor});
    if (factorAtRest != kFactors && rest_(function) != 0)
      forcings_.push_back({weight * rest_(function), 0, factorAtRest});
  };
  for (std::size_t i = 0; i < basis_.dim(); ++i) {
    if (degrees[i] == 0) continue;
    HermiteBasis::Degrees lowered = degrees;
    const double own = lowered[i]--;
    for (std::size_t j = 0; j < basis_.dim(); ++j) {
      const auto entry = static_cast<int>(3 * i + j);
      HermiteBasis::Degrees source = lowered;
      const double turning = std::sqrt(own * ++source[j]);
      add(turning, source, entry, entry);
      if (lowered[j] == 0) continue;
      source[j] -= 2;
      const double raising = std::sqrt(own * lowered[j]);
      add(raising, source, entry, entry);
      if (i != j) continue;
      add(-raising / 2, source, kSpring, kFactors);
      add(raising * basis_.alpha2(), source, kNoise, kImbalance);
    }
  }
  rows_.push_back({(degrees[0] + degrees[1] + degrees[2]) / 2.0, terms_.size(), forcings_.size()});
}

// C_ii = (1 + sqrt(2) phi(2 e_i)) / (2 alpha²), and C_ij = phi(e_i + e_j) / (2 alpha²).
Symmetric<Vector> HermiteSystem::deviationOf(const Vector* u) const {
  Symmetric<Vector> deviation;
  for (std::size_t i = 0; i < kComponents; ++i) {
    const double weight = (i < 3 ? std::numbers::sqrt2 : 1) / (2 * basis_.alpha2());
    deviation[i] = kColumnOf[i] < basis_.dim() ? weight * u[rowOfMoment_[i]] : Vector(0.0);
  }
  return deviation;
}

PowerLawSprings::Excess<Vector> HermiteSystem::excessOf(const Vector* u) const {
  const Symmetric<Vector> deviation = deviationOf(u);
  return springs_.excessAt<Vector>((deviation[0] + deviation[1] + deviation[2]) /
                                   static_cast<double>(basis_.dim()));
}

auto HermiteSystem::factorsAt(const Flow& kappa, const Vector* u) const -> std::array<Vector, kFactors> {
  const auto excess = excessOf(u);
  std::array<Vector, kFactors> factors;
  std::ranges::copy(kappa, factors.begin());
  factors[kSpring] = 1.0 + excess.spring;
  factors[kNoise] = 1.0 + excess.noise;
  factors[kImbalance] = excess.noise - excess.spring;
  return factors;
}

void HermiteSystem::flowTerm(const Flow& kappa, const Vector* u, Vector* out,
                             const Vector* /*upcoming*/) const {
  const auto factors = factorsAt(kappa, u);
  std::size_t term = 0;
  std::size_t forcing = 0;
  for (std::size_t i = 0; i < rows_.size(); ++i) {
    Vector rate = -rows_[i].halfDegree * factors[kSpring] * u[i];
    for (; term < rows_[i].endOfTerms; ++term)
      rate += terms_[term].weight * factors[terms_[term].factor] * u[terms_[term].source];
    for (; forcing < rows_[i].endOfForcings; ++forcing)
      rate += forcings_[forcing].weight * factors[forcings_[forcing].factor];
    out[i] = rate;
  }
}

HermiteSystem::Relaxation HermiteSystem::relaxation(double h, const Flow& /*flow*/, const Vector* u,
                                                    const Job& /*job*/) const {
  return {h * (1 + springs_.springExponent()) * (1.0 + excessOf(u).spring)};
}

void HermiteSystem::eulerStep(const Relaxation& relaxation, double h, const Vector* u, const Vector* term,
                              Vector* out) const {
  Vector scale(0.0);
  for (std::size_t i = 0; i < rows_.size(); ++i) {
    const double halfDegree = rows_[i].halfDegree;
    if (i == 0 || halfDegree != rows_[i - 1].halfDegree) scale = h / (1.0 + halfDegree * relaxation.decay);
    out[i] = u[i] + scale * term[i];
  }
}

Observation<Vector> HermiteSystem::observe(const Vector* u) const {
  return springs_.observe(deviationOf(u).data());
}

std::vector<double> HermiteSystem::densityOf(const Column& u, const Settings& grid,
                                             const Job& /*job*/) const {
  Column coefficients = rest_;
  coefficients.tail(u.size()) += u;
  return basis_.densityOn(coefficients, SquareGrid(grid, basis_.dim()));
}

// Hookean dumbbells can stretch without bound. They are stopped well before they overflow.
bool HermiteSystem::isPhysical(const Observation<Vector>& observation) {
  const Vector trace = observation[kComponents] + observation[kComponents + 1] + observation[kComponents + 2];
  return largestLane(trace) < 1e140 && largestLane<Vector>(-trace) < 0;
}

}  // namespace rheokin
