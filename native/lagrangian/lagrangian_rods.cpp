#include "lagrangian/lagrangian_rods.hpp"

#include <Eigen/LU>

#include "brownian/rod_steps.hpp"
#include "flow/carried_field.hpp"
#include "lagrangian/rod_swarm.hpp"

namespace rheokin {
namespace {

template <std::size_t Dim>
class LagrangianRods : public SelfCarriedField {
 public:
  explicit LagrangianRods(const Settings& settings)
      : SelfCarriedField(settings),
        law_(settings),
        start_(settings),
        seed_{settings.count("seed", 0, 0x1p53), 0},
        rodsPerCell_(settings.count("paths", 1, 1e9)),
        substeps_(settings.count("substeps", 1, 1e9)),
        halves_(settings.flag("extrapolatesPaths") ? 2 : 1) {
    require(!law_.hasTubes, "drifting rods have no tubes");
  }

  [[nodiscard]] std::size_t rows() const override {
    return ceilDivide(rodsPerCell_ * (3 + Dim), kCellPoints);
  }

  [[nodiscard]] bool isResumable() const override { return true; }

  void follow(const NodeVectors& velocity, double dt, const Job& job) override {
    paths_->setVelocity(velocity);
    forEachCell(job, [&](std::size_t cell) { swarms_[cell].move(*paths_, cell, dt); });
    for (const Swarm& swarm : swarms_) {
      for (const auto& [cell, rod] : swarm.leavers) swarms_[cell].add(rod);
    }
    forEachCell(job, [&](std::size_t cell) { sums_[cell] = swarms_[cell].sums(); });
    average();
  }

 protected:
  [[nodiscard]] double shareOfTransport() const override { return 0.5; }

  void prepare(Job& job) override {
    paths_ = std::make_unique<CellPaths>(mesh());
    swarms_.resize(mesh().cellCount());
    sums_.resize(mesh().cellCount());
    moments_.setZero(kPlanarMoments, mesh().nodeCount());
    forEachCell(job, [&](std::size_t cell) {
      fill(cell);
      sums_[cell] = swarms_[cell].sums();
    });
    average();
  }

  void keepState(Archive& archive, const Job& job) override {
    SelfCarriedField::keepState(archive, job);
    archive.keep(word_, sums_, moments_);
    for (Swarm& swarm : swarms_) swarm.keepState(archive);
  }

  void integrate(const Drive& drive, Report& report, Job& job) override {
    std::vector<std::size_t> firstPairs = {0};
    for (const Swarm& swarm : swarms_)
      firstPairs.push_back(firstPairs.back() + ceilDivide(swarm.bundles.size(), 2));
    for (std::size_t step = 0; step < substeps_; ++step, word_ += halves_) {
      forEachCell(job, [&](std::size_t cell) {
        turn(cell, drive, firstPairs[cell]);
        sums_[cell] = swarms_[cell].sums();
      });
      average();
    }
    observeState(report, job);
  }

  void observeState(Report& report, const Job& job) override {
    forEachCell(job, [&](std::size_t cell) {
      for (std::size_t i = 0; i < kCellPoints; ++i) {
        const std::size_t point = cell * kCellPoints + i;
        const auto observation = observePlanar(law_, momentsAt(cell, referenceTriangle().points[i]),
                                               &presentGradients()[point * kGradientSize]);
        for (std::size_t k = 0; k < kObservables; ++k) report.values[slot(0, 0, point, k)] = observation[k];
      }
    });
  }

 private:
  using Swarm = RodSwarm<Dim>;
  // The matrix K, and then the diffusivity.
  using Turning = Eigen::Matrix<double, kGradientSize + 1, 1>;

  void forEachCell(const Job& job, const std::function<void(std::size_t)>& work) const {
    constexpr std::size_t kCellsPerTask = 16;
    const std::size_t cells = swarms_.size();
    job.checkpoint();
    job.parallelFor(ceilDivide(cells, kCellsPerTask), 300 * static_cast<double>(cells * (50 + rodsPerCell_)),
                    [&](std::size_t task) {
                      for (std::size_t cell = task * kCellsPerTask;
                           cell < std::min(cells, (task + 1) * kCellsPerTask); ++cell)
                        work(cell);
                    });
  }

  // Every cell gets as many rods, so that the small cells beside a wall are sampled as well as the rest.
  void fill(std::size_t cell) {
    const std::size_t bundles = ceilDivide(rodsPerCell_, Wide::kLanes);
    for (std::size_t index = 0; index < bundles; ++index) {
      Connector<Dim> directions = sampleRods<Dim>(start_, seed_, cell * bundles + index);
      auto uniforms = drawUniforms(seed_, cell * bundles + index, 0, Stream::initialLength);
      for (std::size_t lane = 0; lane < std::min(Wide::kLanes, rodsPerCell_ - index * Wide::kLanes); ++lane) {
        Place local(uniforms[0].lane(lane), uniforms[1].lane(lane));
        if (local.sum() > 1) local = Place::Ones() - local;
        typename Swarm::Rod rod = {local.x(), local.y(),
                                   mesh().slopes(mesh().nodes(), cell, local).determinant()};
        for (std::size_t i = 0; i < Dim; ++i) rod[3 + i] = directions[i].lane(lane);
        swarms_[cell].add(rod);
      }
    }
  }

  // A corner that no rod is near keeps the moments that it had.
  void average() {
    Dense totals = Dense::Zero(1 + kPlanarMoments, moments_.cols());
    for (std::size_t cell = 0; cell < sums_.size(); ++cell) {
      for (Index corner = 0; corner < Index{kCorners}; ++corner)
        totals.col(mesh().original(mesh().cell(cell)[corner])) += sums_[cell].row(corner);
    }
    for (Index node = 0; node < totals.cols(); ++node) {
      if (totals(0, node) > 0) moments_.col(node) = totals.col(node).tail<kPlanarMoments>() / totals(0, node);
    }
  }

  [[nodiscard]] PlanarMoments momentsAt(std::size_t cell, const Place& local) const {
    const auto ofCorner = [&](std::size_t corner) {
      return moments_.col(mesh().original(mesh().cell(cell)[corner]));
    };
    PlanarMoments moments;
    Eigen::Map<Column>(moments.data(), kPlanarMoments) =
        (1 - local.sum()) * ofCorner(0) + local.x() * ofCorner(1) + local.y() * ofCorner(2);
    return moments;
  }

  [[nodiscard]] Turning turningAt(std::size_t cell, std::size_t corner, const Drive& drive) const {
    const ReferenceTriangle& triangle = referenceTriangle();
    Gradient<double> kappa{};
    for (std::size_t i = 0; i < kCellPoints * kGradientSize; ++i)
      kappa[i % kGradientSize] += triangle.pointsToNodes[corner][i / kGradientSize] *
                                  drive.kappa[cell * kCellPoints * kGradientSize + i];
    const double diffusivity = law_.diffusivity(symmetricPart(kappa));
    Turning turning;
    std::ranges::copy(
        law_.drift(kappa, diffusivity, deviationOf(law_, momentsAt(cell, triangle.nodes[corner]))),
        turning.data());
    turning(kGradientSize) = diffusivity;
    return turning;
  }

  void turn(std::size_t cell, const Drive& drive, std::size_t firstPair) {
    const double dt = drive.duration / static_cast<double>(substeps_);
    const Turning base = turningAt(cell, 0, drive);
    const Turning perXi = turningAt(cell, 1, drive) - base;
    const Turning perEta = turningAt(cell, 2, drive) - base;
    RodNoise<Dim> noise(seed_, dt / static_cast<double>(halves_));
    for (std::size_t index = 0; index < swarms_[cell].bundles.size(); ++index) {
      auto& rods = swarms_[cell].bundles[index];
      if (index % 2 == 0) noise.drawPair(firstPair + index / 2, word_, halves_, 1);
      const auto entryAt = [&](Index i) { return base(i) + perXi(i) * rods.xi + perEta(i) * rods.eta; };
      Gradient<Wide> drift;
      for (Index i = 0; i < Index{kGradientSize}; ++i) drift[i] = entryAt(i);
      const Wide diffusivity = larger(entryAt(kGradientSize), 0.0);
      const RodStep<Dim, Wide> whole(drift, diffusivity, dt);
      const auto increments = noise.of(index);
      rods.direction = halves_ == 1
                           ? whole(rods.direction, increments[0])
                           : extrapolatedPath(rods.direction, RodStep<Dim, Wide>(drift, diffusivity, dt / 2),
                                              whole, increments[0], increments[1]);
    }
  }

  RodLaw law_;
  RodStart start_;
  Seed seed_;
  std::size_t rodsPerCell_;
  std::size_t substeps_;
  std::size_t halves_;
  std::uint64_t word_ = 0;  // the number of the next noise
  std::unique_ptr<CellPaths> paths_;
  std::vector<Swarm> swarms_;
  std::vector<typename Swarm::Sums> sums_;
  Dense moments_;  // of each node that is a corner
};

}  // namespace

std::unique_ptr<Field> makeLagrangianRods(const Settings& settings) {
  if (settings.count("dim", 2, 3) == 2) return std::make_unique<LagrangianRods<2>>(settings);
  return std::make_unique<LagrangianRods<3>>(settings);
}

}  // namespace rheokin
