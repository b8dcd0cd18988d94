#include "composite/composite_field.hpp"

namespace rheokin {

CompositeField::CompositeField(const Settings& settings, Fields parts)
    : Field(settings), parts_(std::move(parts)) {
  require(!parts_.empty(), "a composite field needs a part");
}

std::size_t CompositeField::rows() const {
  std::size_t count = 0;
  for (const auto& part : parts_) count += part->rows();
  return count;
}

double& CompositeField::unknown(std::size_t row, std::size_t point) {
  auto part = parts_.begin();
  while (row >= (*part)->rows()) row -= (*part++)->rows();
  return (*part)->unknown(row, point);
}

bool CompositeField::takeShare(std::size_t rank, std::size_t ranks) {
  return std::ranges::all_of(parts_, [&](const auto& part) { return part->takeShare(rank, ranks); });
}

void CompositeField::keepState(Archive& archive, const Job& job) {
  for (const auto& part : parts_) part->keepState(archive, job);
}

Field::Shipping CompositeField::shipping() const {
  Shipping whole = {0, parts_.front()->shipping().vectors};
  for (const auto& part : parts_) whole.shipments += part->shipping().shipments;
  return whole;
}

std::pair<Field*, std::size_t> CompositeField::ownerOf(std::size_t shipment) const {
  auto part = parts_.begin();
  while (shipment >= (*part)->shipping().shipments) shipment -= (*part++)->shipping().shipments;
  return {part->get(), shipment};
}

void CompositeField::pack(std::size_t shipment, Vector* cargo) const {
  const auto [part, own] = ownerOf(shipment);
  part->pack(own, cargo);
}

void CompositeField::unpack(std::size_t shipment, const Vector* cargo) {
  const auto [part, own] = ownerOf(shipment);
  part->unpack(own, cargo);
}

void CompositeField::prepare(Job& job) {
  for (const auto& part : parts_) {
    job.checkpoint();
    part->ensurePrepared(job);
  }
}

void CompositeField::addReport(std::size_t part, Report& total) const {
  const std::size_t width = parts_[part]->valuesPerTime();
  const std::size_t totalWidth = valuesPerTime();
  if (part == 0) std::ranges::fill(total.values, 0);
  for (std::size_t time = 0; time * width < ofPart_.values.size(); ++time) {
    addValues(part, std::span(ofPart_.values).subspan(time * width, width),
              std::span(total.values).subspan(time * totalWidth, totalWidth));
  }
}

void CompositeField::integrate(const Drive& drive, Report& report, Job& job) {
  for (std::size_t part = 0; part < parts_.size(); ++part) {
    job.checkpoint();
    const double unit = timeUnitOf(part);
    Drive own = drive;
    for (double& rate : own.kappa) rate *= unit;
    for (double& time : own.times) time /= unit;
    own.omega *= unit;
    own.duration /= unit;
    parts_[part]->advance(own, ofPart_, job);
    addReport(part, report);
    addError(part, ofPart_, report);
    report.steps += ofPart_.steps;
    report.rejectedMoves += ofPart_.rejectedMoves;
  }
}

void CompositeField::observeState(Report& report, const Job& job) {
  for (std::size_t part = 0; part < parts_.size(); ++part) {
    ofPart_.values.resize(parts_[part]->valuesPerTime());
    parts_[part]->observeState(ofPart_, job);
    addReport(part, report);
  }
}

void CompositeField::changeGradient(std::span<const double> kappa) {
  for (std::size_t part = 0; part < parts_.size(); ++part) {
    std::vector<double> own(kappa.begin(), kappa.end());
    for (double& rate : own) rate *= timeUnitOf(part);
    parts_[part]->changeGradient(own);
  }
}

// The first part has the finest paths. A difference of histograms would be noisier, and could be negative.
std::vector<double> CompositeField::densityOn(const Settings& grid, const Job& job) {
  return parts_.front()->densityOn(grid, job);
}

void CompositeField::solveSteady(std::span<const double> kappa, Report& report, Job& job) {
  for (std::size_t part = 0; part < parts_.size(); ++part) {
    job.checkpoint();
    std::vector<double> own(kappa.begin(), kappa.end());
    for (double& rate : own) rate *= timeUnitOf(part);
    ofPart_ = parts_[part]->steady(own, job);
    addReport(part, report);
    addError(part, ofPart_, report);
  }
}

}  // namespace rheokin
