#include "trained/certified_model.hpp"

#include <Eigen/Eigenvalues>
#include <Eigen/QR>
#include <numeric>

#include "core/symmetric.hpp"
#include "reduction/pod.hpp"

namespace rheokin {
namespace {

enum CertifiedTable : std::size_t { kResidualTable, kStabilityTable, kGainTable, kCertifiedTables };

bool isStrain(const Tensor& mode) {
  return strainRate(mode).norm() > 1e-15 * mode.norm();
}

// Sigma is concave, so its chords lie below it.
double chordAt(const Dense& knots, double strain) {
  const Index last = knots.rows() - 2;
  if (strain >= knots(last, 0)) return knots(last, 1) + knots(last + 1, 1) * (strain - knots(last, 0));
  Index upper = 1;
  while (knots(upper, 0) < strain) ++upper;
  const double share = (strain - knots(upper - 1, 0)) / (knots(upper, 0) - knots(upper - 1, 0));
  return std::lerp(knots(upper - 1, 1), knots(upper, 1), share);
}

}  // namespace

// A strain whose amounts add up to x in size is a mean of the modes at ±x, so the least of those serves.
Dense stabilityTable(const AffineOperator& whole, double mostStrain, const Job& job) {
  constexpr Index kKnots = 9;
  const auto leastOf = [](const Dense& matrix) {
    return Eigen::SelfAdjointEigenSolver<Dense>(matrix, Eigen::EigenvaluesOnly).eigenvalues()(0);
  };
  Dense table = Dense::Zero(kKnots + 1, 2);
  table.col(0).head(kKnots) = Column::LinSpaced(kKnots, 0, mostStrain);
  const Dense stiffness = -Dense(whole.matrices[0]);
  table.col(1).head(kKnots).setConstant(stiffness.diagonal().minCoeff());
  for (std::size_t term = 1; term < whole.law.terms(); ++term) {
    if (!isStrain(whole.law.modes()[term - 1])) continue;
    const Dense pull = Dense(whole.matrices[term]) + Dense(whole.matrices[term]).transpose();
    for (const double sign : {-1, 1}) {
      job.parallelFor(kKnots + 1, 20 * std::pow(whole.size(), 3), [&](std::size_t task) {
        const auto knot = static_cast<Index>(task);
        const Dense form = knot == kKnots ? Dense(sign * pull) : stiffness + sign * table(knot, 0) * pull;
        table(knot, 1) = std::min(table(knot, 1), leastOf(form));
      });
    }
  }
  return table;
}

// The residual is [V, f_0, A_0 V, f_1, ...] times the step's own numbers. Its norm comes from a QR factor of
// those columns, since their Gram matrix would lose half the digits.
ReducedModel certifiedModel(const AffineOperator& whole, const Dense& basis, const Dense& stability) {
  ReducedModel model = ReducedModel::projected(whole, basis, basis);
  Dense columns = basis;
  Column gains(whole.law.terms());
  for (std::size_t term = 0; term < whole.law.terms(); ++term) {
    columns = sideBySide(columns, whole.image(term, basis));
    gains(static_cast<Index>(term)) =
        whole.outputs[term].topRightCorner(kComponents, whole.size()).rowwise().norm().maxCoeff();
  }
  const Column dualScales = (-whole.matrices[0].diagonal()).cwiseSqrt().cwiseInverse();
  const Eigen::HouseholderQR<Dense> factors(dualScales.asDiagonal() * columns);
  const Index rows = std::min(columns.rows(), columns.cols());
  const Dense triangle = factors.matrixQR().topRows(rows).triangularView<Eigen::Upper>();
  model.tables = {triangle.transpose(), stability, gains};
  return model;
}

CertifiedStepper::CertifiedStepper(const ReducedModel& model)
    : model_(model),
      size_(model.size()),
      factors_(model.law.terms()),
      matrix_(size_ * size_),
      earlier_(size_),
      parts_(size_ + factors_.size() * (1 + size_)) {
  const std::vector<Dense>& tables = model.tables;
  require(tables.empty() ||
              (tables.size() == kCertifiedTables && tables[kResidualTable].rows() == std::ssize(parts_) &&
               tables[kStabilityTable].rows() > 2 && tables[kStabilityTable].cols() == 2 &&
               tables[kGainTable].size() == std::ssize(factors_)),
          "the reduced model has no certificate");
}

void CertifiedStepper::setGradient(const Gradient<Vector>& kappa) {
  const AffineLaw& law = model_.law;
  const Symmetric<Vector> rates = symmetricPart(kappa);
  factors_[0] = law.constants().rest + law.constants().interaction * squareRoot(2.0 * contract(rates, rates));
  Vector strain(0.0);
  for (std::size_t term = 1; term < law.terms(); ++term) {
    factors_[term] =
        std::inner_product(kappa.begin(), kappa.end(), law.projections()[term - 1].begin(), Vector(0.0));
    if (isStrain(law.modes()[term - 1])) strain += magnitude(factors_[term]);
  }
  rate_ = std::accumulate(factors_.begin(), factors_.end(), Vector(0.0),
                          [](const Vector& sum, const Vector& factor) { return sum + magnitude(factor); });
  factoredStep_ = 0;
  if (model_.tables.empty()) return;
  stability_ = gatherLanes<Vector>([&](std::size_t lane) {
    const double diffusivity = factors_[0].get(lane);
    return diffusivity * chordAt(model_.tables[kStabilityTable], strain.get(lane) / (diffusivity + 1e-290));
  });
}

// While 1 + dt sigma > 0 the matrix 1 - dt A has a positive symmetric part, and needs no pivoting. Beyond
// that, the residual would show a poor solve.
void CertifiedStepper::factor(double dt) {
  factoredStep_ = dt;
  for (Index i = 0; i < size_; ++i) {
    Vector* row = &matrix_[i * size_];
    for (Index j = 0; j < size_; ++j) {
      Vector rate(0.0);
      for (std::size_t term = 0; term < factors_.size(); ++term)
        rate += model_.rates[term](i, 1 + j) * factors_[term];
      row[j] = (i == j ? 1.0 : 0.0) - dt * rate;
    }
    for (Index k = 0; k < i; ++k) {
      const Vector* above = &matrix_[k * size_];
      const Vector multiple = row[k] *= above[k];
      for (Index j = k + 1; j < size_; ++j) row[j] -= multiple * above[j];
    }
    row[i] = 1.0 / row[i];
  }
}

Vector CertifiedStepper::step(double dt, Vector* state) {
  if (dt != factoredStep_) factor(dt);
  std::copy_n(state, size_, earlier_.begin());
  for (Index i = 0; i < size_; ++i) {
    for (std::size_t term = 0; term < factors_.size(); ++term)
      state[i] += dt * model_.rates[term](i, 0) * factors_[term];
    state[i] -= std::inner_product(state, state + i, &matrix_[i * size_], Vector(0.0));
  }
  for (Index i = size_ - 1; i >= 0; --i) {
    const Vector* row = &matrix_[i * size_];
    state[i] =
        row[i] * (state[i] - std::inner_product(state + i + 1, state + size_, row + i + 1, Vector(0.0)));
  }
  if (model_.tables.empty()) return 0;
  const Vector squares = squaredResidual(dt, state);
  const Vector damping = 1.0 + dt * stability_;
  // A transport may have made it negative. A long flow or too long a step leaves no useful bound.
  const Vector grown = (larger(state[size_], Vector(0.0)) + dt * squares / (factors_[0] + 1e-290)) / damping;
  const Vector useless(1e100);
  state[size_] = xsimd::select(damping > 0.0, smaller(grown, useless), useless);
  return squareRoot(squares);
}

Vector CertifiedStepper::squaredResidual(double dt, const Vector* state) {
  Vector* part = parts_.data();
  for (Index i = 0; i < size_; ++i) *part++ = (earlier_[i] - state[i]) / dt;
  for (const Vector& factor : factors_) {
    *part++ = factor;
    for (Index i = 0; i < size_; ++i) *part++ = factor * state[i];
  }
  const Dense& table = model_.tables[kResidualTable];
  Vector squares(0.0);
  for (Index j = 0; j < table.cols(); ++j) {
    Vector sum(0.0);
    for (Index i = j; i < table.rows(); ++i) sum += table(i, j) * parts_[i];
    squares += sum * sum;
  }
  return squares;
}

Observation<Vector> CertifiedStepper::observe(const Vector* state) const {
  Observation<Vector> observation;
  observation.fill(Vector(0.0));
  const std::size_t terms = model_.law.constants().viscous == 0 ? 1 : factors_.size();
  for (std::size_t term = 0; term < terms; ++term) {
    for (Index i = 0; i < Index{kObservables}; ++i) {
      Vector sum(model_.outputs[term](i, 0));
      for (Index j = 0; j < size_; ++j) sum += model_.outputs[term](i, 1 + j) * state[j];
      observation[i] += term == 0 ? sum : factors_[term] * sum;
    }
  }
  return observation;
}

Vector CertifiedStepper::stressBound(const Vector* state) const {
  const Dense& gains = model_.tables[kGainTable];
  Vector gain(gains(0));
  for (Index term = 1; term < gains.size(); ++term) gain += gains(term) * magnitude(factors_[term]);
  return gain * squareRoot(larger(state[size_], Vector(0.0)));
}

}  // namespace rheokin
