#include "plane/plane_flow.hpp"

namespace rheokin {
namespace {

// No flow in its own units is this fast.
constexpr double kMostSpeed = 1e12;
// Iterations of a steady transport.
constexpr Index kRemembered = 20;
// In the material's relaxation times.
constexpr double kTimeOfMean = 0.1;

NodeVectors nodeVectorsFrom(std::span<const double> numbers, const Mesh& mesh) {
  require(numbers.size() == 2 * mesh.nodeCount(), "a vector field needs two numbers for each node");
  return Eigen::Map<const NodeVectors>(numbers.data(), 2, mesh.nodeCount());
}

}  // namespace

PlaneFlow::PlaneFlow(const Settings& settings, Field* field, Job& job)
    : mesh_(settings),
      batches_(mesh_),
      fluid_(settings),
      dt_(settings.number("dt", 1e-300, 1e300)),
      isSteady_(settings.flag("steady")),
      isIterated_(settings.flag("isIterated")),
      ramp_(settings.number("ramp", 0, isSteady_ ? 0 : HUGE_VAL)),
      momentum_(mesh_, batches_, fluid_),
      firstGuess_(nodeVectorsFrom(settings.numbers("wallVelocity"), mesh_)),
      motion_{NodeVectors::Zero(2, mesh_.nodeCount()),
              Dense::Zero(mesh_.nodeCount(), fluid_.cornerUnknowns())} {
  for (const Boundary& boundary : mesh_.boundaries()) {
    if (boundary.kind == Boundary::Kind::inflow) inlets_.emplace_back(mesh_, boundary, fluid_);
  }
  if (field != nullptr) polymer_.emplace(settings, *field, mesh_, batches_, fluid_, dt_, job);
  if (!settings.numbers("subdomains").empty()) networks_.emplace(settings, mesh_, batches_, fluid_, job);
  if (networks_ && polymer_) polymer_->takeGradientsFrom(*networks_);
  require(isIterated_ ? isSteady_ : !networks_, "networks need an iteration, and that a steady state");
  if (isIterated_ && !networks_) acceleration_.emplace(firstGuess_.size(), kRemembered);
  balance_.rate = isSteady_ ? 0 : 1.5 / dt_;
  balance_.force = motion_.velocity;
  if (const auto given = settings.numbers("initialVelocity"); !given.empty()) {
    motion_.velocity = nodeVectorsFrom(given, mesh_);
    firstGuess_ = motion_.velocity;
  }
  balance_.oldVelocity = motion_.velocity;
  balance_.memory = -balance_.rate * motion_.velocity;
}

void PlaneFlow::advance(const Settings& call, Job& job) {
  const std::size_t steps = call.count("steps", 0, 1e15);
  const double damping = call.number("damping", 0, 1e6);
  isDamped_ = polymer_ && damping > 0;
  if (polymer_) polymer_->setDamping(damping);
  balance_.force = nodeVectorsFrom(call.numbers("force"), mesh_);
  try {
    job.once([&] {
      if (!std::exchange(hasStarted_, true)) start(job);
    });
    for (std::size_t i = 0; i < steps; ++i) {
      job.checkpoint();
      job.once([&] {
        ++stepsTaken_;
        step(job);
      });
    }
  } catch (const Failure& failure) {
    explain(failure);
  }
}

void PlaneFlow::keepState(Archive& archive, Job& job) {
  require(!isIterated_, "an iterated flow cannot be resumed");
  archive.keep(motion_.velocity, motion_.atCorners, earlierVelocity_, hasStarted_, stepsTaken_, followed_);
  archive.keep(balance_.memory, balance_.oldVelocity, balance_.force);
  momentum_.keepState(archive, job);
  if (polymer_) polymer_->keepState(archive, job);
  if (hasStarted_) takePolymerStress();
}

double PlaneFlow::wallShareAfter(double steps) const {
  return ramp_ > 0 ? std::clamp(steps * dt_ / ramp_, 0.0, 1.0) : 1;
}

// The start is impulsive, so the velocity just after it is not known. Backward Euler steps of 2 dt / 3 use
// the matrix of all later steps, and the line through two of them gives a past that keeps the second order.
void PlaneFlow::start(Job& job) {
  solveAtStart(wallShareAfter(0) * firstGuess_, job);
  const NodeVectors first = motion_.velocity;
  balance_.oldVelocity = first;
  balance_.memory = -balance_.rate * first;
  solveAtStart(first, job);
  earlierVelocity_ = motion_.velocity;
  if (isSteady_ || fluid_.reynolds == 0) return;
  const NodeVectors change = motion_.velocity - first;
  motion_.velocity = first - change;
  earlierVelocity_ = motion_.velocity - 1.5 * change;
}

// A viscous stress is there from the first instant, with no earlier velocity to predict it from.
void PlaneFlow::solveAtStart(const NodeVectors& guess, Job& job) {
  constexpr int kMostRounds = 200;
  solveBalance(guess, job);
  for (int round = 0; polymer_ && fluid_.alignedViscosity > 0 && round < kMostRounds; ++round) {
    job.checkpoint();
    balance_.oldVelocity = motion_.velocity;
    polymer_->observeUnder(motion_.velocity, inlets_, job);
    solveBalance(motion_.velocity, job);
    if ((motion_.velocity - balance_.oldVelocity).norm() <= 1e-9 * motion_.velocity.norm()) break;
  }
}

void PlaneFlow::step(Job& job) {
  const NodeVectors velocity = motion_.velocity;
  const NodeVectors change = (isIterated_ ? 0 : 1) * (velocity - earlierVelocity_);
  // Against a running mean of the velocity, the lag viscosity damps all that oscillates faster than the mean
  // follows (Åkervik et al., 2006). Steady states stay as they are, but the way to them is not true to time.
  followed_ = isDamped_ ? std::min(1.0, dt_ / (kTimeOfMean * fluid_.relaxationTime)) : 1;
  balance_.oldVelocity = (1 - followed_) * balance_.oldVelocity + followed_ * velocity;
  if (fluid_.alignedViscosity > 0 && !isSteady_) balance_.oldVelocity += change;
  if (polymer_)
    polymer_->advance(velocity + change / 2, velocity + change, balance_.oldVelocity, inlets_, job);
  // The solve keeps the walls' velocity of its guess, which extrapolation misses at the ends of a ramp.
  const double bend =
      wallShareAfter(stepsTaken_) - 2 * wallShareAfter(stepsTaken_ - 1) + wallShareAfter(stepsTaken_ - 2);
  // du/dt = (3 u_new - 4 u + u_earlier) / (2 dt).
  balance_.memory = -balance_.rate * (velocity + change / 3);
  solveBalance(isSteady_ ? velocity : velocity + change + bend * firstGuess_, job);
  earlierVelocity_ = velocity;
  if (acceleration_)
    motion_.velocity.reshaped() =
        acceleration_->next(velocity.reshaped(), (motion_.velocity - velocity).reshaped());
}

void PlaneFlow::takePolymerStress() {
  if (!polymer_) return;
  balance_.stress = polymer_->stress();
  balance_.stepViscosity = polymer_->stepViscosity();
}

void PlaneFlow::solveBalance(NodeVectors guess, Job& job) {
  takePolymerStress();
  solving_.time([&] {
    motion_.velocity = std::move(guess);
    for (Inlet& inlet : inlets_) inlet.solve(motion_.velocity, balance_, job);
    if (networks_) return networks_->solve(motion_.velocity, balance_, followed_, job);
    momentum_.correct(motion_, balance_, job);
  });
  if (!(motion_.velocity.norm() + motion_.pressure().norm() * 1e-30 < kMostSpeed)) {
    throw Failure(Failure::Kind::diverged, "the velocity blew up");
  }
}

// A failure with no point of its own is put where the flow was changing fastest.
void PlaneFlow::explain(const Failure& failure) const {
  using Kind = Failure::Kind;
  if (const Kind kind = failure.kind();
      kind == Kind::input || kind == Kind::cancelled || kind == Kind::paused)
    throw failure;
  Index node = 0;
  (motion_.velocity - balance_.oldVelocity).colwise().squaredNorm().maxCoeff(&node);
  const auto point = failure.point();
  const Place place = point ? mesh_.placeOfPoint(*point) : Place(mesh_.nodes().col(node));
  std::ostringstream message;
  message.precision(3);
  if (isSteady_ && !polymer_) {
    message << "in iteration " << stepsTaken_;
  } else {
    message << "at time " << stepsTaken_ * dt_;
  }
  message << " near (" << place.x() << ", " << place.y() << "), " << failure.what();
  const bool hasStalled = failure.kind() == Kind::stalled;
  throw Failure(hasStalled ? Kind::stalled : Kind::diverged, message.str());
}

std::span<const double> PlaneFlow::tensors() const {
  return polymer_ ? polymer_->tensors() : std::span<const double>();
}

std::vector<double> PlaneFlow::effort() const {
  return {static_cast<double>(momentum_.factorisations()), polymer_ ? polymer_->straining.seconds() : 0,
          polymer_ ? polymer_->carrying.seconds() : 0, solving_.seconds()};
}

}  // namespace rheokin
