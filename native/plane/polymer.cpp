#include "plane/polymer.hpp"

#include "flow/carried_field.hpp"

namespace rheokin {
namespace {

// Past these a run has blown up, and going on would only take long.
constexpr double kMostStrainPerStep = 300;
constexpr double kMostStress = 1e10;
constexpr double kMostSubsteps = 1e5;
// The stress of a Hookean dumbbell sheared at a rate of 7.
constexpr double kWellStretched = 100;

std::unique_ptr<Transport> makeTransport(const Settings& settings, Field& field, const Mesh& mesh,
                                         const CellBatches& batches, const Fluid& fluid) {
  if (auto* own = dynamic_cast<SelfCarriedField*>(&field))
    return own->attachTo(mesh, batches, fluid.weissenberg);
  const std::string& name = settings.text("transport");
  if (name == "semi-lagrangian") return makeSemiLagrangianTransport(mesh);
  if (name == "none") return nullptr;
  require(name == "dg", "transport must be dg, semi-lagrangian or none");
  return makeUpwindTransport(mesh, batches, settings.number("transportTolerance", 1e-14, 1));
}

}  // namespace

Polymer::Polymer(const Settings& settings, Field& field, const Mesh& mesh, const CellBatches& batches,
                 const Fluid& fluid, double dt, Job& job)
    : field_(field),
      batches_(batches),
      fluid_(fluid),
      dt_(dt),
      transport_(makeTransport(settings, field, mesh, batches, fluid)),
      stepViscosity_(field.points()) {
  require(field.points() == mesh.pointCount() && field.replicas() == 1, "the field must match the mesh");
  if (const double diffusivity = settings.number("polymerDiffusivity", 0, HUGE_VAL); diffusivity > 0)
    diffusion_.emplace(mesh, batches, diffusivity * dt / 2, job);
  drive_.duration = dt / fluid.weissenberg;
  drive_.times = {drive_.duration};
  drive_.stepLimit = kMostSubsteps;
  shearBeforehand(settings, job);
  field.observe(carried_, job);
  estimateStepViscosity();
}

// Each round doubles the time so far, so what an exponential decay has left is far less than the last change.
void Polymer::shearBeforehand(const Settings& settings, Job& job) {
  constexpr int kMostRounds = 10;
  const std::span<const double> rates = settings.numbers("startRates");
  if (rates.empty()) return;
  require(rates.size() * kCellPoints == field_.points(),
          "startRates needs a rate for each cell, and no inflow");
  Drive drive;
  drive.kappa.resize(field_.points() * kGradientSize);
  for (std::size_t point = 0; point < field_.points(); ++point)
    drive.kappa[point * kGradientSize + 1] = fluid_.weissenberg * rates[point / kCellPoints];
  drive.duration = settings.number("startDuration", 1e-300, 1e300);
  const double tolerance = settings.number("startTolerance", 0, HUGE_VAL);
  Dense earlier = Dense::Zero(static_cast<Index>(field_.points() * kComponents), kTensors);
  for (int round = 0; round < kMostRounds; ++round) {
    if (round > 1) drive.duration *= 2;
    drive.times = {drive.duration};
    field_.advance(drive, strained_, job);
    const Eigen::Map<const Dense> tensors(strained_.values.data(), earlier.rows(), kTensors);
    const Eigen::ArrayXd sizes = tensors.cwiseAbs().colwise().maxCoeff().array() + 1e-300;
    const double change =
        ((tensors - earlier).cwiseAbs().colwise().maxCoeff().transpose().array() / sizes).maxCoeff();
    if (round > 0 && change <= tolerance) return;
    earlier = tensors;
  }
  throw Failure(Failure::Kind::tooCostly, "the material does not settle under flow.rates");
}

void Polymer::advance(const NodeVectors& middle, const NodeVectors& end, const NodeVectors& observed,
                      std::span<const Inlet> inlets, Job& job) {
  straining.time([&] {
    writeGradients(middle, inlets, drive_.kappa, job);
    if (fluid_.alignedViscosity > 0) writeGradients(observed, inlets, drive_.finalKappa, job);
    checkStrain();
    strain(job);
  });
  if (transport_) {
    carry(end, job);
  } else {
    std::swap(carried_, strained_);
  }
  straining.time([&] { estimateStepViscosity(); });
}

void Polymer::observeUnder(const NodeVectors& velocity, std::span<const Inlet> inlets, Job& job) {
  writeGradients(velocity, inlets, drive_.finalKappa, job);
  field_.observeUnder(drive_.finalKappa, carried_, job);
}

void Polymer::carry(const NodeVectors& velocity, Job& job) {
  carrying.time([&] {
    transport_->setUp(velocity, dt_, job);
    if (diffusion_) diffusion_->step(field_, job);
    transport_->carry(field_, job);
    if (diffusion_) diffusion_->step(field_, job);
  });
  straining.time([&] {
    field_.observe(carried_, job);
    averageOverTransport();
  });
}

void Polymer::writeGradients(const NodeVectors& velocity, std::span<const Inlet> inlets,
                             std::vector<double>& kappa, const Job& job) const {
  kappa.resize(field_.points() * kGradientSize);
  if (networks_ != nullptr) {
    networks_->writeGradients(fluid_.weissenberg, kappa);
  } else {
    writeElementGradients(velocity, kappa, job);
  }
  for (const Inlet& inlet : inlets) inlet.writeGradients(velocity, fluid_.weissenberg, kappa);
}

// The elements keep the volume only on average, so the trace is taken out. The gradient is not smoothed: the
// material's points can hold it exactly, and then the work done on the polymer is what the flow loses.
void Polymer::writeElementGradients(const NodeVectors& velocity, std::vector<double>& kappa,
                                    const Job& job) const {
  batches_.forEach(job, 1000, [&](std::size_t index) {
    const CellBatch& batch = batches_[index];
    const SixVectors nodal = batch.atNodes(velocity);
    SixVectors ofU = batch.gradient(nodal.x);
    SixVectors ofV = batch.gradient(nodal.y);
    for (std::size_t i = 0; i < kCellPoints; ++i) {
      ofU.x[i] = fluid_.weissenberg / 2 * (ofU.x[i] - ofV.y[i]);
      ofU.y[i] *= fluid_.weissenberg;
      ofV.x[i] *= fluid_.weissenberg;
      ofV.y[i] = -ofU.x[i];
    }
    batch.writeToPoints(ofU.x, &kappa[0], kGradientSize);
    batch.writeToPoints(ofU.y, &kappa[1], kGradientSize);
    batch.writeToPoints(ofV.x, &kappa[3], kGradientSize);
    batch.writeToPoints(ofV.y, &kappa[4], kGradientSize);
  });
}

// The field's own messages speak of its own time.
void Polymer::strain(Job& job) {
  try {
    field_.advance(drive_, strained_, job);
  } catch (const Failure& failure) {
    if (failure.kind() != Failure::Kind::diverged && failure.kind() != Failure::Kind::tooCostly) throw;
    throw Failure(Failure::Kind::diverged, "the polymer's state stopped being finite and physical",
                  failure.point());
  }
}

void Polymer::checkStrain() const {
  const Eigen::Map<const Column> kappa(drive_.kappa.data(), std::ssize(drive_.kappa));
  if (kappa.cwiseAbs().maxCoeff() * drive_.duration <= kMostStrainPerStep) return;
  Index worst = 0;
  kappa.cwiseAbs().maxCoeff(&worst);
  throw Failure(Failure::Kind::diverged, "the velocity gradient blew up", worst / kGradientSize);
}

void Polymer::averageOverTransport() {
  const std::span<const double> shares = transport_->middleShares();
  for (std::size_t tensor = 0; tensor < field_.tensors(); ++tensor) {
    const double* before = &strained_.values[tensor * field_.points() * kComponents];
    double* after = &carried_.values[tensor * field_.points() * kComponents];
    for (std::size_t point = 0; point < shares.size(); ++point) {
      for (std::size_t i = point * kComponents; i < (point + 1) * kComponents; ++i) {
        after[i] = before[i] + shares[point] * (after[i] - before[i]);
      }
    }
  }
}

// A strain e changes the stress by e (stress + links I) if the molecules follow it. Springs whose stiffness f
// has risen answer f times as strongly, but yield after 1 / f² of the relaxation time. The ratio of the first
// two tensors' traces gives f. Bead-rod chains also answer with a viscosity, which grows as they align.
void Polymer::estimateStepViscosity() {
  const std::size_t points = field_.points();
  const double links = fluid_.links;
  const auto dim = static_cast<double>(field_.dim());
  for (std::size_t point = 0; point < points; ++point) {
    const double* stress = &carried_.values[point * kComponents];
    const double* moment = stress + points * kComponents;
    const double half = (stress[0] - stress[1]) / 2;
    const double largest =
        links + std::max(0.0, stress[1] + half + std::sqrt(half * half + stress[3] * stress[3]));
    if (!(largest < kMostStress)) throw Failure(Failure::Kind::diverged, "the stress blew up", point);
    const double ratio =
        ((stress[0] + stress[1] + stress[2]) / links + dim) / (moment[0] + moment[1] + moment[2]);
    const double stiffness = !fluid_.isRigid && ratio > 1 ? ratio : 1;
    const double time = std::min(stiffness * dt_, fluid_.relaxationTime / stiffness);
    stepViscosity_[point] = fluid_.modulus * largest * time;
    if (!fluid_.isRigid) stepViscosity_[point] += 2 * fluid_.instantViscosity * largest / links;
    if (damping_ == 0) continue;
    // A reference velocity that lags by more than a step needs twice the viscosity to stay stable.
    const double stretch = 0.03 + std::min(largest / kWellStretched, 1.0);
    stepViscosity_[point] =
        2 * stepViscosity_[point] + damping_ * stretch * fluid_.modulus * fluid_.relaxationTime;
  }
}

}  // namespace rheokin
