#include "melt/deformation_field.hpp"

#include "closure/deformed.hpp"
#include "core/lane_field.hpp"
#include "linear/principal_axes.hpp"
#include "melt/age_grid.hpp"
#include "melt/age_integral.hpp"
#include "melt/melt_stress.hpp"
#include "melt/stretch_law.hpp"
#include "stepping/error_ledger.hpp"

namespace rheokin {
namespace {

// A greater Hencky strain would leave the least stretch to rounding, and changes no orientation.
constexpr double kMostHenckyStrain = 14;
// Of a traceless tensor. A planar flow needs the first two.
constexpr std::array<std::size_t, 5> kKeptComponents = {0, 3, 2, 4, 5};

std::array<Vector, 3> stretchesOf(const std::array<Vector, 3>& strains) {
  const auto stretchOf = [](const Vector& strain) { return xsimd::exp(smaller(strain, Vector(100.0))); };
  return {stretchOf(strains[0]), stretchOf(strains[1]), stretchOf(strains[2])};
}

// The logarithms of stretches that are known only to within a factor.
std::array<Vector, 3> strainsOf(const std::array<Vector, 3>& stretches, bool isPlanar) {
  std::array<Vector, 3> strains;
  for (std::size_t i = 0; i < 3; ++i) strains[i] = xsimd::log(larger(stretches[i], Vector(1e-100)));
  const Vector greatest = larger(strains[0], larger(strains[1], strains[2]));
  for (Vector& strain : strains) strain = larger(strain, greatest - 2 * kMostHenckyStrain);
  if (isPlanar) return {0.5 * (strains[0] - strains[1]), 0.5 * (strains[1] - strains[0]), Vector(0.0)};
  const Vector mean = (strains[0] + strains[1] + strains[2]) / 3.0;
  return {strains[0] - mean, strains[1] - mean, strains[2] - mean};
}

// The rows are the strain at each age but 0. With a stretch there follow the losses, which are minus the
// logarithm of the survival to each such age, unless that is frozen, and last the stretch less 1.
class DeformationField : public LaneField<Vector> {
 public:
  explicit DeformationField(const Settings& settings)
      : LaneField(settings),
        grid_(settings.count("ages", 4, 4096), settings.number("ageUnit", 1e-9, 1),
              settings.number("lifetime", 1, 1e12)),
        components_(settings.flag("planar") ? 2 : kKeptComponents.size()),
        memory_(settings.flag("singleMode")),
        law_{settings.number("tauRatio", 0, 1e9)},
        keepsLosses_(stretches() && !settings.flag("frozen")) {
    require(dim() == 3, "a melt has three dimensions");
    // Outputs must not hold two resolutions to the same steps, whose error their difference would then miss.
    if (stretches() && settings.flag("rheometer")) fewestSteps_ = std::ceil(static_cast<double>(ages()) / 12);
    setRows(ages() * (components_ + (keepsLosses_ ? 1 : 0)) + (stretches() ? 1 : 0));
  }

 protected:
  void prepare(Job& job) override {
    weights_ = grid_.weightsOf(memory_);
    nodes_ = grid_.rule(3);
    allocateState();
    forBlocks(job, [&](std::size_t block, Work& /*work*/) {
      std::fill_n(stateOf(block), rows(), Vector(0.0));
      setSteadyLosses(stateOf(block));
    });
  }

  void observeState(Report& report, const Job& job) override {
    forBlocks(job, [&](std::size_t block, Work& work) {
      readOrientations(stateOf(block), work);
      record(0, block, observationOf(stateOf(block), work), report);
    });
  }

  void integrate(const Drive& drive, Report& report, Job& job) override {
    const double rate =
        Eigen::Map<const Column>(drive.kappa.data(), std::ssize(drive.kappa)).cwiseAbs().maxCoeff();
    // The strain is exact over any time, and only the stretch needs short steps.
    const double longest =
        stretches() ? grid_.spacing() / (2 * std::max({1.0, rate, 2 * drive.omega})) : HUGE_VAL;
    report.steps = fewestSteps_ * static_cast<double>(drive.times.size()) + drive.duration / longest;
    checkStepLimit(report.steps, drive);
    forBlocks(job, [&](std::size_t block, Work& work) {
      Vector* state = stateOf(block);
      const Map kappa = gradientOf(block, drive.kappa);
      if (stretches() || (!drive.times.empty() && drive.times.front() == 0)) readOrientations(state, work);
      double time = 0;
      const auto marchTo = [&](double end) {
        const double start = std::exchange(time, end);
        const double steps = end > start ? std::max(fewestSteps_, std::ceil((end - start) / longest)) : 0;
        for (std::size_t step = 1; static_cast<double>(step) <= steps; ++step) {
          job.checkpoint();
          const double length = (end - start) / steps;
          takeStep(state, {kappa, drive.omega, start + static_cast<double>(step) * length, length}, work);
        }
      };
      for (std::size_t i = 0; i < drive.times.size(); ++i) {
        marchTo(drive.times[i]);
        record(i, block, observationOf(state, work), report);
      }
      marchTo(drive.duration);
    });
  }

  // One step that is longer than any age leaves the steady strain.
  void solveSteady(std::span<const double> gradient, Report& report, Job& /*job*/) override {
    Work work(*this);
    AlignedVector<Vector> state(rows(), Vector(0.0));
    const Map kappa = gradientOf(0, gradient);
    strain(state.data(), {kappa, 0, 0, grid_.age(ages())}, work);
    if (stretches()) {
      const Symmetric<Vector> rates = symmetricPart(kappa);
      const auto pullAt = [&](double excess) {
        state.back() = Vector(excess);
        setSteadyLosses(state.data());
        return splitLanes(contract(rates, deviationOf(state.data(), work)))[0];
      };
      pullAt(law_.steadyExcess(pullAt, std::sqrt(splitLanes(contract(rates, rates))[0]), 1e-12));
    }
    record(0, 0, observationOf(state.data(), work), report);
  }

 private:
  struct Step {
    const Map& kappa;
    double omega;
    double end;
    double length;

    // The deformation over its last part.
    [[nodiscard]] Map over(double back) const { return propagator(kappa, strainBefore(omega, end, back), 3); }
    [[nodiscard]] Symmetric<Vector> ratesAt(double time) const {
      return symmetricPart(scaledBy(Vector(std::cos(omega * time)), kappa));
    }
  };

  // The memory of one thread.
  struct Work {
    explicit Work(const DeformationField& field) : before(field.rows()), orientations(field.ages() + 1) {
      orientations[0].fill(Vector(0.0));
    }

    AlignedVector<Vector> before;                   // the state at the start of the step
    AlignedVector<Symmetric<Vector>> orientations;  // Q - I/3 at each age
    AlignedVector<Vector> weights;
  };

  [[nodiscard]] std::size_t ages() const { return grid_.intervals(); }
  [[nodiscard]] bool stretches() const { return law_.tauRatio > 0; }
  [[nodiscard]] std::size_t firstLoss() const { return ages() * components_; }
  [[nodiscard]] Vector excessOf(const Vector* state) const {
    return stretches() ? state[rows() - 1] : Vector(0.0);
  }

  template <class Task>
  void forBlocks(const Job& job, const Task& task) const {
    constexpr std::size_t kBlocksPerTask = 8;
    job.parallelFor(ceilDivide(blocks(), kBlocksPerTask), 500.0 * static_cast<double>(points() * ages()),
                    [&](std::size_t part) {
                      Work work(*this);
                      const std::size_t end = std::min(blocks(), (part + 1) * kBlocksPerTask);
                      for (std::size_t block = part * kBlocksPerTask; block < end; ++block) task(block, work);
                    });
  }

  // A quantity that is 0 at age 0, and whose later values are `stride` apart.
  static Vector interpolated(const AgeGrid::Stencil& stencil, const Vector* values, std::size_t stride) {
    Vector sum(0.0);
    for (std::size_t i = stencil.first == 0 ? 1 : 0; i < 4; ++i)
      sum += stencil.values[i] * values[(stencil.first + i - 1) * stride];
    return sum;
  }

  template <class ValueOf>
  [[nodiscard]] PrincipalAxes axesOf(const ValueOf& valueOf) const {
    Symmetric<Vector> tensor;
    tensor.fill(Vector(0.0));
    for (std::size_t i = 0; i < components_; ++i) tensor[kKeptComponents[i]] = valueOf(i);
    tensor[1] = -tensor[0] - tensor[2];
    return principalAxes(tensor);
  }

  void readOrientations(const Vector* state, Work& work) const {
    for (std::size_t k = 1; k <= ages(); ++k) {
      const PrincipalAxes principal = axesOf([&](std::size_t i) { return state[(k - 1) * components_ + i]; });
      work.orientations[k] = principal.tensorWith(deviationBy(stretchesOf(principal.values)));
    }
  }

  void strain(Vector* state, const Step& step, Work& work) const {
    std::copy_n(state, rows(), work.before.begin());
    const Map whole = step.over(step.length);
    for (std::size_t k = 1; k <= ages(); ++k) {
      Map map;
      if (grid_.age(k) <= step.length) {
        map = step.over(grid_.age(k));
      } else {
        const AgeGrid::Stencil stencil = grid_.at(grid_.age(k) - step.length);
        const PrincipalAxes younger =
            axesOf([&](std::size_t i) { return interpolated(stencil, &work.before[i], components_); });
        const std::array<Vector, 3> stretches = stretchesOf(younger.values);
        for (std::size_t i = 0; i < kGradientSize; ++i)
          map[i] = younger.axes[i % 3][i / 3] * stretches[i % 3];
        map = times(whole, map);
      }
      const PrincipalAxes principal = principalStretches(map);
      const Symmetric<Vector> logarithm = principal.tensorWith(strainsOf(principal.values, components_ == 2));
      for (std::size_t i = 0; i < components_; ++i)
        state[(k - 1) * components_ + i] = logarithm[kKeptComponents[i]];
      work.orientations[k] = principal.tensorWith(deviationBy(principal.values));
    }
  }

  void setSteadyLosses(Vector* state) const {
    for (std::size_t k = 1; keepsLosses_ && k <= ages(); ++k)
      state[firstLoss() + k - 1] = grid_.age(k) * law_.renewal(excessOf(state));
  }

  // Those at the end of a step, over which the renewal is linear in time.
  void setLosses(Vector* state, double length, const Work& work) const {
    const Vector atStart = law_.renewal(work.before.back());
    const Vector atEnd = law_.renewal(excessOf(state));
    for (std::size_t k = 1; keepsLosses_ && k <= ages(); ++k) {
      const double within = std::min(grid_.age(k), length);
      Vector& loss = state[firstLoss() + k - 1];
      loss = within * (atEnd + within / (2 * length) * (atStart - atEnd));
      if (within < grid_.age(k))
        loss += interpolated(grid_.at(grid_.age(k) - length), &work.before[firstLoss()], 1);
    }
  }

  // A - I/3, from the orientations in `work`.
  Symmetric<Vector> deviationOf(const Vector* state, Work& work) const {
    work.weights.assign(weights_.begin(), weights_.end());
    if (stretches()) {
      std::ranges::fill(work.weights, Vector(0.0));
      const Vector renewal = law_.renewal(excessOf(state));
      for (const auto& [age, weight, stencil] : nodes_) {
        const Vector loss = keepsLosses_ ? interpolated(stencil, state + firstLoss(), 1) : age * renewal;
        const Vector surviving = weight * xsimd::exp(-loss);
        for (std::size_t i = 0; i < 4; ++i) work.weights[stencil.first + i] += stencil.slopes[i] * surviving;
      }
    }
    Symmetric<Vector> sum = work.orientations[0];
    for (std::size_t k = 1; k <= ages(); ++k)
      sum = combination(1.0, sum, work.weights[k], work.orientations[k]);
    return sum;
  }

  Observation<Vector> observationOf(const Vector* state, Work& work) const {
    return observeMelt(StretchLaw::tension(excessOf(state)), deviationOf(state, work));
  }

  // The excess after a step over which kappa : A is linear in time. For ln L, which then has only its
  // retraction to be stiff, this is the L-stable scheme of Alexander (1977).
  [[nodiscard]] Vector excessAfter(const Vector& excess, const Vector& firstPull, const Vector& lastPull,
                                   double length) const {
    constexpr double kStage = 1 - std::numbers::sqrt2 / 2;
    const Vector start = xsimd::log1p(larger(excess, Vector(-0.99)));
    Vector guess = start;
    const auto solve = [&](const Vector& known, const Vector& pull) {
      for (int iteration = 0; iteration < 4; ++iteration) {
        const Vector trial = xsimd::expm1(guess);
        const Vector residual = guess - known - kStage * length * (pull - law_.retraction(trial));
        guess -= residual / (1.0 + kStage * length * law_.stiffness(trial));
      }
      return guess;
    };
    const Vector inner = solve(start, firstPull + kStage * (lastPull - firstPull));
    return xsimd::expm1(solve(start + (1 - kStage) / kStage * (inner - start), lastPull));
  }

  // The stretch and the losses depend on each other, so each is corrected in turn.
  void takeStep(Vector* state, const Step& step, Work& work) const {
    if (!stretches()) return strain(state, step, work);
    const Vector firstPull = contract(step.ratesAt(step.end - step.length), deviationOf(state, work));
    strain(state, step, work);
    setLosses(state, step.length, work);
    for (int pass = 0; pass < 2; ++pass) {
      const Vector lastPull = contract(step.ratesAt(step.end), deviationOf(state, work));
      state[rows() - 1] = excessAfter(work.before.back(), firstPull, lastPull, step.length);
      setLosses(state, step.length, work);
    }
  }

  AgeGrid grid_;
  std::size_t components_;
  TubeMemory memory_;
  StretchLaw law_;
  bool keepsLosses_;
  double fewestSteps_ = 1;       // between two outputs
  std::vector<double> weights_;  // of each age, in a tube of fixed length
  std::vector<AgeGrid::Node> nodes_;
};

}  // namespace

std::unique_ptr<Field> makeDeformationField(const Settings& settings) {
  return std::make_unique<DeformationField>(settings);
}

}  // namespace rheokin
