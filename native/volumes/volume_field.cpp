#include "volumes/volume_field.hpp"

#include "core/point_field.hpp"
#include "rods/rod_start.hpp"
#include "stepping/error_ledger.hpp"
#include "volumes/cell_steps.hpp"

namespace rheokin {
namespace {

// The share of a cell that the fastest rod may cross in a step.
constexpr double kCourant = 0.9;

// The moments of the cells, in the form that RodLaw takes.
class CellMoments {
 public:
  CellMoments(const Hemisphere& mesh, const Cells& cells)
      : moments_(mesh.fourthMoments(cells)), dim_(static_cast<double>(mesh.grid().dim)) {}

  [[nodiscard]] Symmetric<double> deviation() const { return excessTimes({1, 1, 1, 0, 0, 0}); }

  // A4 : K, for a traceless K.
  Symmetric<double> operator()(const Symmetric<double>& tensor) const {
    return combination(2 / (dim_ * (dim_ + 2)), tensor, 1.0, excessTimes(tensor));
  }

 private:
  [[nodiscard]] Symmetric<double> excessTimes(const Symmetric<double>& tensor) const {
    static constexpr std::array<Index, kComponents> kPowerOfX = {2, 0, 0, 1, 1, 0};
    static constexpr std::array<Index, kComponents> kPowerOfY = {0, 2, 0, 1, 0, 1};
    Symmetric<double> result;
    for (std::size_t i = 0; i < kComponents; ++i) {
      Symmetric<double> row;
      for (std::size_t j = 0; j < kComponents; ++j)
        row[j] = moments_(kPowerOfX[i] + kPowerOfX[j], kPowerOfY[i] + kPowerOfY[j]);
      result[i] = contract(row, tensor);
    }
    return result;
  }

  Eigen::Matrix<double, 5, 5> moments_;
  double dim_;
};

Gradient<double> gradientAt(std::span<const double> kappa, std::size_t point, double gain) {
  Gradient<double> gradient{};
  for (std::size_t i = 0; i < kGradientSize && !kappa.empty(); ++i)
    gradient[i] = gain * kappa[point * kGradientSize + i];
  return gradient;
}

// One point on its way through a drive.
class CellMarch {
 public:
  CellMarch(const RodLaw& law, const Hemisphere& mesh, CellSteps& steps, const Cells& cells,
            const Drive& drive, std::size_t point)
      : law_(law),
        mesh_(mesh),
        steps_(steps),
        cells_(cells),
        drive_(drive),
        point_(point),
        mobility_(mobility()) {
    checkStepLimit(drive.duration / longestStep(), drive);
  }

  [[nodiscard]] double stepsTaken() const { return stepsTaken_; }

  void advanceTo(double end, const Job& job) {
    for (double left = 0; time_ < end; --left) {
      left = std::max({left, 1.0, std::ceil((end - time_) / longestStep() - 1e-9)});
      job.checkpoint();
      checkStepLimit(stepsTaken_++ + left, drive_);
      const double dt = (end - time_) / left;
      step(dt, left == 1);
      time_ = left == 1 ? end : time_ + dt;
    }
  }

 private:
  [[nodiscard]] double mobility() const { return law_.hasTubes ? std::pow(mesh_.crowding(cells_), -2) : 1; }
  [[nodiscard]] Gradient<double> gradient(double time) const {
    return gradientAt(drive_.kappa, point_, std::cos(drive_.omega * time));
  }

  // The bound holds for any mean field, so that the steps of a cycle are all alike. Diffusion and oscillation
  // count as speeds too, which keeps the error of the steps in proportion to that of the cells.
  [[nodiscard]] double longestStep() const {
    const double diffusivity = mobility_ * law_.diffusivity(symmetricPart(gradient(0)));
    const Tensor drift = tensorFromRows(law_.drift(gradient(0), 0.0, Symmetric<double>{}));
    const double speed = steps_.fastestTurn(drift, diffusivity * law_.potential / 2);
    return kCourant * mesh_.grid().spacing /
           std::max({speed, law_.decayOf(2) * diffusivity, drive_.omega, 1e-300});
  }

  // Strang's splitting, with the halves of diffusion of consecutive steps joined unless the tubes need the
  // state between them. The tubes' coefficient is extrapolated to the middle of the step. The equation of the
  // moments predicts the mean field in the middle of the transport.
  void step(double dt, bool isLast) {
    const Gradient<double> kappa = gradient(time_ + dt / 2);
    const double diffusivity = (mobility_ + dt / 2 * mobilityRate_) * law_.diffusivity(symmetricPart(kappa));
    steps_.diffuse(cells_, owedDiffusion_ + diffusivity * dt / 2);
    Symmetric<double> deviation{};
    if (law_.potential > 0) {
      const CellMoments moments(mesh_, cells_);
      deviation = moments.deviation();
      const auto rate = law_.momentRate(law_.drift(kappa, diffusivity, deviation), 0.0, deviation, moments);
      deviation = combination(1.0, deviation, dt / 2, rate);
    }
    steps_.transport(cells_, tensorFromRows(law_.drift(kappa, diffusivity, deviation)), dt);
    owedDiffusion_ = diffusivity * dt / 2;
    if (isLast || law_.hasTubes) steps_.diffuse(cells_, std::exchange(owedDiffusion_, 0));
    const double before = std::exchange(mobility_, mobility());
    if (!std::isfinite(mobility_)) throwDiverged(time_);
    // A step between two outputs that differ by rounding says nothing of the rate.
    if (dt > 1e-6 * longestStep()) mobilityRate_ = (mobility_ - before) / dt;
  }

  const RodLaw& law_;
  const Hemisphere& mesh_;
  CellSteps& steps_;
  Cells cells_;
  const Drive& drive_;
  std::size_t point_;
  double mobility_;  // 1 / crowding²
  double mobilityRate_ = 0;
  double owedDiffusion_ = 0;
  double time_ = 0;
  double stepsTaken_ = 0;
};

class VolumeField : public PointField {
 public:
  explicit VolumeField(const Settings& settings)
      : PointField(settings), law_(settings), start_(settings), mesh_(settings) {}

  [[nodiscard]] std::size_t rows() const override { return mesh_.columns() * mesh_.rings(); }

 protected:
  void prepare(Job& job) override {
    mesh_.prepare(law_.hasTubes, job);
    const auto fill = [&](double* /*first*/) {
      if (!start_.isIsotropic()) sampleStart(cellsOf(0));
    };
    startAlike(fill, job);
  }

  void integrate(const Drive& drive, Report& report, Job& job) override {
    constexpr std::size_t kPointsPerTask = 8;
    for (std::size_t first = 0; mesh_.isPlanar() && first < drive.kappa.size(); first += kGradientSize) {
      const Tensor kappa = tensorFromRows(std::span(drive.kappa).subspan(first));
      require(kappa.col(2).head<2>().isZero(0) && kappa.row(2).head<2>().isZero(0),
              "kappa must have z for an axis");
    }
    std::vector<double> steps(points());
    job.parallelFor(ceilDivide(points(), kPointsPerTask), 1e3 * static_cast<double>(points() * rows()),
                    [&](std::size_t task) {
                      // One level of the work is shared among the threads: the points, or else the rings of a
                      // single point.
                      CellSteps cellSteps(mesh_, job, points() == 1);
                      for (std::size_t point = task * kPointsPerTask;
                           point < std::min(points(), (task + 1) * kPointsPerTask); ++point) {
                        CellMarch march(law_, mesh_, cellSteps, cellsOf(point), drive, point);
                        for (std::size_t i = 0; i < drive.times.size(); ++i) {
                          march.advanceTo(drive.times[i], job);
                          record(i, point,
                                 gradientAt(drive.kappa, point, std::cos(drive.omega * drive.times[i])),
                                 report);
                          if (points() == 1) job.setProgress(drive.times[i] / drive.duration);
                        }
                        march.advanceTo(drive.duration, job);
                        steps[point] = march.stepsTaken();
                      }
                    });
    report.steps = std::ranges::max(steps);
  }

  void changeGradient(std::span<const double> kappa) override {
    presentKappa_.assign(kappa.begin(), kappa.end());
  }

  void observeState(Report& report, const Job& job) override {
    job.parallelFor(points(), static_cast<double>(points() * (500 + 5 * rows())), [&](std::size_t point) {
      record(0, point, gradientAt(presentKappa_, point, 1), report);
    });
  }

  void keepState(Archive& archive, const Job& job) override {
    PointField::keepState(archive, job);
    archive.keep(presentKappa_);
  }

  std::vector<double> densityOn(const Settings& grid, const Job& /*job*/) override {
    return mesh_.density(cellsOf(0), SphereGrid(grid, dim()));
  }

 private:
  [[nodiscard]] Cells cellsOf(std::size_t point) const {
    return {stateOf(point), mesh_.columns(), mesh_.rings()};
  }

  // A peak that is narrower than a cell is widened to one, which is an error of the cells' own order.
  void sampleStart(Cells cells) const {
    const double spacing = mesh_.grid().spacing;
    double mass = 0;
    double area = 0;
    for (Index ring = 0; ring < cells.cols(); ++ring) {
      for (Index column = 0; column < cells.rows(); ++column) {
        const auto [x, y, z] = mesh_.grid().direction(ring, column);
        cells(column, ring) = start_.density({x, y, z}, 1 / (spacing * spacing));
      }
      mass += mesh_.capacity(ring) * cells.col(ring).mean();
      area += mesh_.capacity(ring);
    }
    cells.array() = area / mass * cells.array() - 1;
  }

  void record(std::size_t time, std::size_t point, const Gradient<double>& kappa, Report& report) const {
    const CellMoments moments(mesh_, cellsOf(point));
    const Observation<double> observation = law_.observe(symmetricPart(kappa), moments.deviation(), moments);
    for (std::size_t i = 0; i < kObservables; ++i) report.values[slot(time, 0, point, i)] = observation[i];
  }

  RodLaw law_;
  RodStart start_;
  Hemisphere mesh_;
  std::vector<double> presentKappa_;
};

}  // namespace

std::unique_ptr<Field> makeVolumeField(const Settings& settings) {
  return std::make_unique<VolumeField>(settings);
}

}  // namespace rheokin
