#include "closure/steady_conformation.hpp"

#include <Eigen/LU>
#include <limits>

#include "linear/small_newton.hpp"
#include "stepping/error_ledger.hpp"

namespace rheokin {
namespace {

// The map from X to kappa X + X kappa^T, on the six components of symmetric tensors.
template <class Real>
struct Convection {
  using Packed = Eigen::Matrix<Real, kComponents, 1>;
  using Operator = Eigen::Matrix<Real, kComponents, kComponents>;

  Convection(const Tensor& kappa, std::size_t dim) {
    identity.head(static_cast<Index>(dim)).setOnes();
    for (std::size_t column = 0; column < kComponents; ++column) {
      Tensor unit = Tensor::Zero();
      unit(static_cast<Index>(kRowOf[column]), static_cast<Index>(kColumnOf[column])) = 1;
      unit(static_cast<Index>(kColumnOf[column]), static_cast<Index>(kRowOf[column])) = 1;
      const Eigen::Matrix<Real, 3, 3> half = (kappa * unit).cast<Real>();
      for (std::size_t row = 0; row < kComponents; ++row) {
        const auto [i, j] = std::pair(static_cast<Index>(kRowOf[row]), static_cast<Index>(kColumnOf[row]));
        matrix(static_cast<Index>(row), static_cast<Index>(column)) = half(i, j) + half(j, i);
      }
    }
  }

  // The X for which stiffness × X less its convection is `source`.
  [[nodiscard]] Packed balance(Real stiffness, const Packed& source) const {
    return Operator(stiffness * Operator::Identity() - matrix).partialPivLu().solve(source);
  }

  Operator matrix;
  Packed identity = Packed::Zero();
};

// The least value in (low, high] that is past a root, to the last bit.
template <class Real, class IsPast>
Real bisect(Real low, Real high, const IsPast& isPast) {
  for (Real middle = (low + high) / 2; low < middle && middle < high; middle = (low + high) / 2)
    (isPast(middle) ? high : low) = middle;
  return high;
}

// Whether springs of this stiffness hold against the flow: the Routh-Hurwitz test of kappa - f/2.
template <class Real>
bool springsHold(const Tensor& kappa, Real stiffness) {
  using Matrix = Eigen::Matrix<Real, 3, 3>;
  const Matrix drift = kappa.cast<Real>() - stiffness / 2 * Matrix::Identity();
  const Real trace = drift.trace();
  const Real minors = (trace * trace - (drift * drift).trace()) / 2;
  const Real determinant = drift.determinant();
  return trace < 0 && determinant < 0 && trace * minors < determinant;
}

// With the stiffness f = 1 / (1 - tr C / b), a steady state solves the Lyapunov equation
// f C - kappa C - C kappa^T = I. It is solved for the stress, f C - I, which is small in weak flow.
// The constraint reads f = 1 + (dim + tr stress) / b. Where the springs hold, its right side falls as f
// rises.
template <class Real>
Observation<Real> steadyState(const PeterlinSystem& system, const Tensor& kappa) {
  const Convection<Real> convection(kappa, system.dim());
  const Real inverseB = system.inverseLimit();
  const auto stressAt = [&](Real f) {
    return convection.balance(f, convection.matrix * convection.identity);
  };
  const auto isTooStiff = [&](Real f) {
    return springsHold(kappa, f) && f > 1 + inverseB * (convection.identity + stressAt(f)).head(3).sum();
  };
  if (inverseB == 0 && !springsHold(kappa, Real(1)))
    throw Failure(Failure::Kind::input, "no steady state exists");
  Real high = 2;
  while (inverseB > 0 && !isTooStiff(high) && high < 1e100) high *= 2;
  const Real stiffness = inverseB == 0 ? 1 : bisect<Real>(1, high, isTooStiff);
  const auto stress = stressAt(stiffness);
  Observation<Real> observation;
  std::ranges::copy(stress, observation.begin());
  std::ranges::copy(((stress + convection.identity) / stiffness).eval(), observation.begin() + kComponents);
  return observation;
}

// At a given excess of tr C the equation is linear in C. That excess must then be the solution's own.
template <class Real>
Observation<Real> steadyState(const YuDuLiuSystem& system, const Tensor& kappa) {
  Convection<Real> convection(kappa, system.dim());
  for (Index column = 0; column < Index{kComponents}; ++column) system.project(&convection.matrix(0, column));
  const double growth = largestRealPart(convection.matrix.template cast<double>());
  const auto unknownsAt = [&](Real excess) {
    const auto [stiffness, pressure] = system.responseAt(excess);
    const Real isotropic = stiffness * excess / static_cast<Real>(system.dim()) - pressure;
    return convection.balance(stiffness, Real(system.rest()) * convection.matrix * convection.identity +
                                             isotropic * convection.identity);
  };
  // The trace of the equation is taken apart, since in weak flow tr C is lost in the rounding of C.
  const auto isPast = [&](Real excess) {
    const auto [stiffness, pressure] = system.responseAt(excess);
    const Real gain = (convection.matrix * unknownsAt(excess)).head(3).sum();
    return stiffness > growth && static_cast<Real>(system.dim()) * pressure >= gain;
  };
  const Real excess = isPast(0) ? 0 : bisect<Real>(0, system.mostExcess(), isPast);
  return system.observe(unknownsAt(excess).data(), excess);
}

// At given coefficients the equation is linear in C - I. Their stretch must then be the solution's own.
template <class Real>
Observation<Real> steadyState(const PowerLawSprings& springs, const Tensor& kappa) {
  const Convection<Real> convection(kappa, springs.dim());
  const auto deviationAt = [&](Real stretch) {
    const auto excess = springs.excessAt(stretch);
    return convection.balance(1 + excess.spring, convection.matrix * convection.identity +
                                                     (excess.noise - excess.spring) * convection.identity);
  };
  const auto isPast = [&](Real stretch) {
    return springsHold(kappa, 1 + springs.excessAt(stretch).spring) &&
           deviationAt(stretch).head(3).sum() <= static_cast<Real>(springs.dim()) * stretch;
  };
  if (springs.springExponent() == 0 && !springsHold(kappa, Real(1)))
    throw Failure(Failure::Kind::input, "no steady state exists");
  if (springs.springExponent() == 0 || kappa.isZero(0)) return springs.observe(deviationAt(0).data());
  Real high = 1;
  while (!isPast(high) && high < 1e100) high *= 2;
  if (!isPast(high)) throw Failure(Failure::Kind::diverged, "the steady stretch is beyond 1e100");
  // Only in one dimension can a flow shorten the springs.
  const Real stretch =
      springs.dim() > 1 && isPast(0) ? 0 : bisect<Real>(springs.dim() > 1 ? 0 : -1, high, isPast);
  auto deviation = deviationAt(stretch);
  // Near the pole, the trace is known far better than the balance gives it.
  if (stretch > 1) deviation *= static_cast<Real>(springs.dim()) * stretch / deviation.head(3).sum();
  return springs.observe(deviation.data());
}

template <class System>
void solveTwice(const System& system, std::span<const double> kappa, Report& report) {
  const Observation<long double> precise = steadyState<long double>(system, tensorFromRows(kappa));
  Observation<double> error = steadyState<double>(system, tensorFromRows(kappa));
  for (std::size_t i = 0; i < kObservables; ++i) {
    const double value = report.values[i] = static_cast<double>(precise[i]);
    error[i] = std::abs(error[i] - value) + 4 * std::numeric_limits<double>::epsilon() * std::abs(value);
  }
  report.error = tensorSizes(error);
}

}  // namespace

void solveSteadyConformation(const PeterlinSystem& system, std::span<const double> kappa, Report& report,
                             const Job& /*job*/) {
  solveTwice(system, kappa, report);
}

void solveSteadyConformation(const YuDuLiuSystem& system, std::span<const double> kappa, Report& report,
                             const Job& /*job*/) {
  solveTwice(system, kappa, report);
}

void solveSteadyConformation(const PowerLawSprings& springs, std::span<const double> kappa, Report& report) {
  solveTwice(springs, kappa, report);
}

}  // namespace rheokin
