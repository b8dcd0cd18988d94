#include "core/field.hpp"

#include <algorithm>

namespace rheokin {
namespace {

constexpr double kOperationsPerCopy = 40;

bool allFinite(std::span<const double> values) {
  // Counted, not searched for, so that the loop vectorises.
  const auto isFinite = [](double value) { return std::abs(value) < HUGE_VAL; };
  return std::count_if(values.begin(), values.end(), isFinite) == std::ssize(values);
}

void requireFits(double doubles, const char* expectation) {
  require(doubles * sizeof(double) <= kMostBytes, expectation);
}

}  // namespace

void throwDiverged(double time) {
  std::ostringstream message;
  message << "the solution stopped being finite and physical within a time of " << time;
  throw Failure(Failure::Kind::diverged, message.str());
}

Field::Field(const Settings& settings)
    : points_(settings.count("points", 1, 1e8)), dim_(settings.count("dim", 1, 3)) {}

void Field::checkGradients(std::span<const double> kappa) const {
  require(kappa.size() == points_ * kGradientSize, "kappa must hold 9 numbers for each point");
  require(allFinite(kappa), "kappa must be finite");
}

void Field::ensurePrepared(Job& job) {
  if (isPrepared_) return;
  requireFits(static_cast<double>(rows()) * static_cast<double>(points_), "the state must fit in 8 GiB");
  prepare(job);
  isPrepared_ = true;
}

void Field::advance(const Drive& drive, Report& report, Job& job) {
  checkGradients(drive.kappa);
  require(std::isfinite(drive.omega), "omega must be finite");
  require(drive.duration > 0 && std::isfinite(drive.duration), "the duration must be positive and finite");
  const std::vector<double>& times = drive.times;
  require(allFinite(times) && std::is_sorted(times.begin(), times.end()), "times must be finite and ascend");
  require(times.empty() || (times.front() >= 0 && times.back() <= drive.duration),
          "times must lie within the duration");
  require(!drive.isAveraged || (canAverage() && !times.empty()),
          "only sample paths can be averaged over times");
  require(drive.finalKappa.empty() || times.size() == 1, "a final gradient goes with one observation");
  const std::size_t outputs = drive.isAveraged ? 1 : times.size();
  requireFits(static_cast<double>(outputs) * static_cast<double>(valuesPerTime()),
              "the observations must fit in 8 GiB");

  ensurePrepared(job);
  report = {std::move(report.values)};
  report.values.resize(outputs * valuesPerTime());
  integrate(drive, report, job);
  if (!drive.finalKappa.empty()) observeUnder(drive.finalKappa, report, job);
  if (!allFinite(report.values)) throwDiverged(drive.duration);
}

Report Field::steady(std::span<const double> kappa, Job& job) {
  require(points_ == 1, "a direct steady solve needs a field of one point");
  checkGradients(kappa);
  ensurePrepared(job);
  Report report;
  report.values.resize(valuesPerTime());
  solveSteady(kappa, report, job);
  if (!allFinite(report.values)) throw Failure(Failure::Kind::diverged, "the steady state is not finite");
  return report;
}

void Field::observe(Report& report, Job& job) {
  ensurePrepared(job);
  report.values.resize(valuesPerTime());
  observeState(report, job);
}

void Field::observeUnder(std::span<const double> kappa, Report& report, Job& job) {
  checkGradients(kappa);
  changeGradient(kappa);
  observe(report, job);
}

std::vector<double> Field::density(const Settings& grid, Job& job) {
  require(points_ == 1, "a density needs a field of one point");
  ensurePrepared(job);
  return densityOn(grid, job);
}

std::vector<double> Field::densityOn(const Settings& /*grid*/, const Job& /*job*/) {
  throw Failure(Failure::Kind::input, "this method has no density");
}

void Field::solveSteady(std::span<const double> /*kappa*/, Report& /*report*/, Job& /*job*/) {
  throw Failure(Failure::Kind::input, "this method has no direct steady solve");
}

void Field::archive(Archive& archive, Job& job) {
  require(isResumable(), "this method cannot be resumed");
  ensurePrepared(job);
  keepState(archive, job);
}

std::vector<double> Field::readState(Job& job) {
  ensurePrepared(job);
  const std::size_t rowCount = rows();
  std::vector<double> state(rowCount * points_);
  job.parallelFor(rowCount, kOperationsPerCopy * static_cast<double>(state.size()), [&](std::size_t row) {
    for (std::size_t point = 0; point < points_; ++point) state[row * points_ + point] = unknown(row, point);
  });
  return state;
}

void Field::writeState(std::span<const double> state, Job& job) {
  require(state.size() == rows() * points_, "the state must hold rows × points numbers");
  require(allFinite(state), "the state must be finite");
  ensurePrepared(job);
  job.parallelFor(rows(), kOperationsPerCopy * static_cast<double>(state.size()), [&](std::size_t row) {
    for (std::size_t point = 0; point < points_; ++point) unknown(row, point) = state[row * points_ + point];
  });
}

}  // namespace rheokin
