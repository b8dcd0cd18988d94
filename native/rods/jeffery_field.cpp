#include "rods/jeffery_field.hpp"

#include <optional>

#include "closure/deformed.hpp"
#include "closure/fourth_moments.hpp"
#include "core/density_grid.hpp"
#include "linear/deformation.hpp"
#include "rods/rod_law.hpp"
#include "rods/rod_start.hpp"

namespace rheokin {
namespace {

// Rounding is the only error, but a flow that undoes a large stretch magnifies it. A rheometer measures that
// in its spare lanes, which repeat the first with their last digits changed.
Map disturbed(Map map, std::size_t dim, double underflow) {
  for (std::size_t i = 0; i < map.size(); ++i) {
    const auto noise = gatherLanes<Vector>(
        [&](std::size_t lane) { return std::sin(static_cast<double>(lane * (i * i + 1))); });
    map[i] += noise * (1e-15 * map[i] + (i % 4 == 0 && i < 4 * dim ? underflow : 0));
  }
  return map;
}

class JefferyField : public Field {
 public:
  explicit JefferyField(const Settings& settings)
      : Field(settings), law_(settings), start_(settings), isRheometer_(settings.flag("rheometer")) {
    require(law_.restDiffusivity == 0 && law_.interaction == 0, "the closed form has no diffusion");
    require(start_.isDeformed() && (!isRheometer_ || points() == 1),
            "the closed form needs a deformed start");
  }

  [[nodiscard]] std::size_t rows() const override { return kGradientSize; }
  [[nodiscard]] bool isResumable() const override { return true; }

  // What travels is the symmetric root of F F^T, which has none of the turns that F gathers on its way.
  [[nodiscard]] Shipping shipping() const override { return {1, ceilDivide(kShipped, Vector::size)}; }

  void pack(std::size_t /*shipment*/, Vector* cargo) const override {
    std::fill_n(cargo, shipping().vectors * points(), Vector(0.0));
    for (std::size_t block = 0; block < state_.size(); ++block) {
      const PrincipalAxes principal = principalStretches(state_[block]);
      const auto& [x, y, z] = principal.values;
      const Vector scale = 1.0 / (x + y + z);
      const Symmetric<Vector> root = principal.tensorWith({scale * x, scale * y, scale * z});
      for (std::size_t row = 0; row < kShipped; ++row) {
        for (std::size_t lane = 0; lane < lanesIn(block); ++lane)
          reinterpret_cast<double*>(cargo)[placeInCargo(row, block * Vector::size + lane)] =
              splitLanes(root[row])[lane];
      }
    }
  }

  void unpack(std::size_t /*shipment*/, const Vector* cargo) override {
    for (std::size_t block = 0; block < state_.size(); ++block) {
      const auto rowOf = [&](std::size_t row) {
        return gatherLanes<Vector>([&](std::size_t lane) {
          return reinterpret_cast<const double*>(cargo)[placeInCargo(row, pointAt(block, lane))];
        });
      };
      const Vector zero(0.0);
      state_[block] = {rowOf(0), rowOf(3), zero, rowOf(3), rowOf(1), zero, zero, zero, rowOf(2)};
    }
  }

 protected:
  void prepare(Job& /*job*/) override {
    Map start;
    for (std::size_t i = 0; i < kGradientSize; ++i) {
      const auto axis = static_cast<Index>(i % 3);
      const double stretch = i % 3 < dim() ? 1 / std::sqrt(start_.sharpness()(axis)) : 0;
      start[i] = Vector(start_.axes()(static_cast<Index>(i / 3), axis) * stretch);
    }
    state_.assign(ceilDivide(points(), Vector::size), start);
    presentKappa_.resize(points() * kGradientSize);
  }

  void keepState(Archive& archive, const Job& /*job*/) override { archive.keep(state_, presentKappa_); }

  void integrate(const Drive& drive, Report& report, Job& job) override {
    steady_.reset();
    const double operations = 2e3 * static_cast<double>(points() * (1 + drive.times.size()));
    job.parallelFor(state_.size(), operations, [&](std::size_t block) {
      const Map kappa = gradientOf(block, drive.kappa);
      const auto stateAt = [&](double time) {
        return strained(state_[block], kappa,
                        drive.omega == 0 ? time : std::sin(drive.omega * time) / drive.omega);
      };
      for (std::size_t i = 0; i < drive.times.size(); ++i) {
        job.checkpoint();
        const Map present = scaledBy(Vector(std::cos(drive.omega * drive.times[i])), kappa);
        record(i, block, observeMap(stateAt(drive.times[i]), present), report);
      }
      state_[block] = stateAt(drive.duration);
    });
    report.steps = 1;
  }

  // The strain grows tenfold until nothing changes. In simple shear that takes as long as 1 / tolerance.
  void solveSteady(std::span<const double> kappa, Report& report, Job& /*job*/) override {
    const Map gradient = gradientOf(0, kappa);
    const double rate = std::max(largestLane(largestEntry(gradient)), 1e-200);
    Report trial = report;
    report.error.fill(HUGE_VAL);
    for (int decade = 1; decade <= 18; ++decade) {
      const std::vector<double> before = trial.values;
      const Map map = strained(state_[0], gradient, std::pow(10, decade) / rate);
      trial.error = {};
      record(0, 0, observeMap(map, gradient), trial);
      for (std::size_t i = 0; i < kObservables; ++i)
        trial.error[i / kComponents] += std::abs(trial.values[i] - before[i]);
      if (!(trial.error[1] < report.error[1])) continue;
      report = trial;
      steady_ = map;
    }
    if (!start_.sharpness().allFinite()) report.growthRate = escapeRate(gradient, rate, report);
  }

  void changeGradient(std::span<const double> kappa) override {
    presentKappa_.assign(kappa.begin(), kappa.end());
  }

  void observeState(Report& report, const Job& job) override {
    job.parallelFor(state_.size(), 1e3 * static_cast<double>(points()), [&](std::size_t block) {
      record(0, block, observeMap(state_[block], gradientOf(block, presentKappa_)), report);
    });
  }

  std::vector<double> densityOn(const Settings& grid, const Job& job) override {
    const PrincipalAxes principal = principalStretches(steady_.value_or(state_[0]));
    Tensor inverse = Tensor::Zero();
    double determinant = 1;
    for (Index i = 0; i < static_cast<Index>(dim()); ++i) {
      const double stretch = std::max(splitLanes(principal.values[i])[0], 1e-50);
      for (Index k = 0; k < 3; ++k) inverse(i, k) = splitLanes(principal.axes[i][k])[0] / stretch;
      determinant *= stretch;
    }
    const SphereGrid cells(grid, dim());
    std::vector<double> density(cells.rows * cells.columns);
    job.parallelFor(cells.rows, 200 * static_cast<double>(density.size()), [&](std::size_t row) {
      for (std::size_t column = 0; column < cells.columns; ++column) {
        const auto [x, y, z] = cells.direction(row, column);
        const double length = (inverse * Eigen::Vector3d(x, y, z)).norm();
        density[row * cells.columns + column] =
            std::pow(length, -static_cast<double>(dim())) / determinant / cells.wholeArea();
      }
    });
    return density;
  }

  double& unknown(std::size_t row, std::size_t point) override {
    return reinterpret_cast<double*>(&state_[point / Vector::size][row])[point % Vector::size];
  }

 private:
  // The components xx, yy, zz and xy.
  static constexpr std::size_t kShipped = 4;

  [[nodiscard]] std::size_t lanesIn(std::size_t block) const {
    return std::min(Vector::size, points() - block * Vector::size);
  }
  [[nodiscard]] std::size_t pointAt(std::size_t block, std::size_t lane) const {
    return std::min(block * Vector::size + lane, points() - 1);
  }
  [[nodiscard]] std::size_t placeInCargo(std::size_t row, std::size_t point) const {
    return (row / Vector::size * points() + point) * Vector::size + row % Vector::size;
  }

  [[nodiscard]] Map gradientOf(std::size_t block, std::span<const double> gradients) const {
    Map kappa;
    for (std::size_t i = 0; i < kGradientSize; ++i)
      kappa[i] = gatherLanes<Vector>(
          [&](std::size_t lane) { return gradients[pointAt(block, lane) * kGradientSize + i]; });
    return kappa;
  }

  // Fibres that start on a line or in a plane may be held where any others would leave. This is a lower bound
  // on the rate at which those do, or 0.
  [[nodiscard]] double escapeRate(const Map& gradient, double rate, const Report& steady) const {
    constexpr double kSpread = 1e-3;
    constexpr double kStrain = 1e5;
    Map spread = state_[0];
    for (std::size_t i = 0; i < kGradientSize; ++i) {
      if (i % 3 < dim())
        spread[i] += kSpread * start_.axes()(static_cast<Index>(i / 3), static_cast<Index>(i % 3));
    }
    const Observation<Vector> end = observeMap(strained(spread, gradient, kStrain / rate), gradient);
    double gap = 0;
    for (std::size_t i = kComponents; i < kObservables; ++i)
      gap = std::max(gap, std::abs(splitLanes(end[i])[0] - steady.values[i]));
    return gap > 20 * kSpread ? std::log(gap / kSpread) * rate / kStrain : 0;
  }

  [[nodiscard]] Map strained(const Map& state, const Map& kappa, double time) const {
    const Vector zero(0.0);
    const Map drift = law_.drift(kappa, zero, {zero, zero, zero, zero, zero, zero});
    const Map moved = isRheometer_ ? times(propagator(disturbed(drift, dim(), 0), time, dim()),
                                           disturbed(state, dim(), 1e-280))
                                   : times(propagator(drift, time, dim()), state);
    // Only fibres that are held on a shrinking axis can underflow altogether, and they stay there.
    const auto isLost = largestEntry(moved) < Vector(1e-290);
    Map kept;
    for (std::size_t i = 0; i < kept.size(); ++i) kept[i] = xsimd::select(isLost, state[i], moved[i]);
    return normalised(kept);
  }

  [[nodiscard]] Observation<Vector> observeMap(const Map& map, const Map& kappa) const {
    PrincipalAxes principal = principalStretches(map);
    const DeformedState state = deformedBy(principal.values, dim() == 2);
    principal.values = state.second;
    const auto moment = principal.tensorWith(state.second);
    return law_.observe(symmetricPart(kappa), plusIdentity(moment, -law_.isotropicMoment(), dim()),
                        [&](const Symmetric<Vector>& tensor) {
                          return orthotropicFourthTimes(principal, state.mixed, tensor);
                        });
  }

  void record(std::size_t time, std::size_t block, const Observation<Vector>& observation,
              Report& report) const {
    for (std::size_t i = 0; i < kObservables; ++i) {
      const auto lanes = splitLanes(observation[i]);
      for (std::size_t lane = 0; lane < lanesIn(block); ++lane)
        report.values[slot(time, 0, block * Vector::size + lane, i)] = lanes[lane];
      if (!isRheometer_) continue;
      double& error = report.error[i / kComponents];
      error = std::max(error, 4 * largestLane(magnitude(observation[i] - lanes[0])));
    }
  }

  RodLaw law_;
  RodStart start_;
  bool isRheometer_;
  AlignedVector<Map> state_;
  std::optional<Map> steady_;
  std::vector<double> presentKappa_;
};

}  // namespace

std::unique_ptr<Field> makeJefferyField(const Settings& settings) {
  return std::make_unique<JefferyField>(settings);
}

}  // namespace rheokin
