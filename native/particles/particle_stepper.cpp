#include "particles/particle_stepper.hpp"

namespace rheokin {
namespace {

// The median costs several evaluations of the force, and changes slowly.
constexpr int kStepsPerMedian = 8;

}  // namespace

ParticleRules::ParticleRules(const Settings& settings)
    : spring(settings),
      dim(static_cast<Index>(settings.count("dim", 1, 3))),
      pairs(static_cast<Index>(settings.count("particles", 4, 20'000) / 2)),
      height(static_cast<Index>(ceilDivide(pairs, Wide::kLanes) * Wide::kLanes)),
      bandwidth(settings.number("bandwidth", 0, 1e6)),
      dt(settings.number("dt", 1e-300, HUGE_VAL)),
      stepStrain(settings.number("stepStrain", 1e-300, HUGE_VAL)),
      isImplicit(settings.flag("isImplicit")),
      isOneTerm(settings.flag("isOneTerm")),
      isVirial(settings.flag("isVirial")) {
  require(spring.law().index() < 2, "particles need a hookean or a fene spring");
  require(!isImplicit || !isOneTerm, "the implicit step needs the variational force");
}

ParticleStepper::ParticleStepper(const ParticleRules& rules, const Job& job)
    : rules_(rules), force_(rules.pairs, rules.isOneTerm, job) {}

void ParticleStepper::begin(double* state, const Tensor& kappa) {
  state_ = state;
  kappa_ = kappa;
  cloud_ = Eigen::Map<Cloud>(state, rules_.height, rules_.dim);
  hasPush_ = false;
  medianAge_ = kStepsPerMedian;
}

double ParticleStepper::longestStep(const Drive& drive) {
  return std::min(rules_.dt,
                  rules_.stepStrain / std::max(kappa_.cwiseAbs().maxCoeff(), std::abs(drive.omega)));
}

double ParticleStepper::bandwidth() {
  if (rules_.bandwidth > 0) return rules_.bandwidth;
  if (medianAge_ >= kStepsPerMedian) {
    median_ = medianBandwidth(cloud_, rules_.pairs);
    medianAge_ = 0;
  }
  return median_;
}

// 1 - Q² / b, which is 1 for a Hookean spring.
Eigen::ArrayXd ParticleStepper::slackOf(const Cloud& cloud) const {
  return 1 - cloud.square().rowwise().sum() * (1 / rules_.spring.b());
}

const Cloud& ParticleStepper::push() {
  if (!std::exchange(hasPush_, true)) force_.evaluate(cloud_, bandwidth(), push_);
  return push_;
}

// The flow comes first, so that the implicit spring can bring back what it takes past the limit.
void ParticleStepper::step(double gain, double dt) {
  moved_ = cloud_;
  for (Index i = 0; i < rules_.dim; ++i) {
    for (Index j = 0; j < rules_.dim; ++j) moved_.col(i) += gain * dt * kappa_(i, j) * cloud_.col(j);
  }
  if (rules_.isImplicit) {
    minimise(dt);
  } else {
    moved_ += dt / 2 * push();
    contract(dt);
  }
  if (!(cloud_.square().sum() < 1e140)) throwDiverged(dt);
  hasPush_ = false;
  ++medianAge_;
  Eigen::Map<Cloud>(state_, rules_.height, rules_.dim) = cloud_;
}

// Solves q + dt F(q) / 2 = moved.
void ParticleStepper::contract(double dt) {
  Eigen::ArrayXd factor = moved_.square().rowwise().sum();
  for (Index first = 0; first < rules_.height; first += Wide::kLanes) {
    Wide length2;
    std::copy_n(&factor(first), Wide::kLanes, &length2.lane(0));
    const Wide longest = squareRoot((1 - 1e-13) * rules_.spring.b() / (length2 + 1e-300));
    std::ranges::copy(splitLanes(smaller(rules_.spring.contraction(length2, dt / 2), longest)),
                      &factor(first));
  }
  cloud_ = moved_.colwise() * factor;
}

// The objective is |q - moved|² / dt, plus the free energy: the sum of the springs' potentials and of log
// S_i. It is false for a trial with a spring past its limit.
bool ParticleStepper::evaluate(Trial& trial, double dt) {
  const Eigen::ArrayXd slack = slackOf(trial.cloud);
  if (!(slack > 0).all()) return false;
  force_.evaluate(trial.cloud, bandwidth(), push_);
  const double b = rules_.spring.b();
  const double potential = b < HUGE_VAL ? -b / 2 * slack.log().sum() : trial.cloud.square().sum() / 2;
  trial.objective = (trial.cloud - moved_).square().sum() / dt + potential + force_.logSum();
  trial.gradient = 2 / dt * (trial.cloud - moved_) + trial.cloud.colwise() / slack - push_;
  return true;
}

// The steps of Barzilai and Borwein (1988) are not monotone. One that would end above the objective of the
// old cloud is halved, so that at rest the free energy falls however soon the iteration stops.
void ParticleStepper::minimise(double dt) {
  constexpr int kMostEvaluations = 50;
  constexpr double kGradientTolerance = 1e-9;
  Trial best = {cloud_, {}};
  if (!evaluate(best, dt) || !best.gradient.allFinite()) throwDiverged(dt);
  const double ceiling = best.objective + 1e-14 * std::abs(best.objective);
  Trial trial;
  double length = dt / 2;
  for (int count = 1; count < kMostEvaluations && best.gradient.matrix().norm() > kGradientTolerance;) {
    trial.cloud = best.cloud - length * best.gradient;
    const bool isInside = evaluate(trial, dt);
    if (isInside) ++count;
    if (!isInside || !(trial.objective <= ceiling)) {
      length /= 2;
      continue;
    }
    const double curvature = ((trial.cloud - best.cloud) * (trial.gradient - best.gradient)).sum();
    length = curvature > 0 ? (trial.cloud - best.cloud).square().sum() / curvature : dt / 2;
    std::swap(best, trial);
  }
  cloud_ = best.cloud;
}

// The stress of Kramers is <F q> - I. The virial's, <(F - push) q>, vanishes where the particles are at rest.
PointObservation ParticleStepper::observe() {
  Cloud force = cloud_.colwise() / slackOf(cloud_);
  if (rules_.isVirial) force -= push();
  const auto pairs = static_cast<double>(rules_.pairs);
  PointObservation observation{};
  for (std::size_t component = 0; component < kComponents; ++component) {
    const auto i = static_cast<Index>(kRowOf[component]);
    const auto j = static_cast<Index>(kColumnOf[component]);
    if (j >= rules_.dim) continue;
    observation[component] =
        (force.col(i) * cloud_.col(j) + force.col(j) * cloud_.col(i)).sum() / (2 * pairs);
    if (i == j && !rules_.isVirial) observation[component] -= 1;
    observation[kComponents + component] = (cloud_.col(i) * cloud_.col(j)).sum() / pairs;
  }
  return observation;
}

}  // namespace rheokin
