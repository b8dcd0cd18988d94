#include "composite/giesekus.hpp"

namespace rheokin {
namespace {

// dG/dt at `time` is the sum of weights × the differences of G at the outer nodes from G at the middle one.
struct Stencil {
  double time;
  std::array<double, 3> nodes;
  std::array<double, 2> weights;
};

Stencil stencilAt(double time, double halfSpan, double duration) {
  if (halfSpan == 0) return {time, {time, time, time}, {0, 0}};
  const double middle = std::clamp(time, halfSpan, duration - halfSpan);
  const double offset = (time - middle) / halfSpan;
  return {time,
          {middle - halfSpan, middle, std::min(middle + halfSpan, duration)},
          {(offset - 0.5) / halfSpan, (offset + 0.5) / halfSpan}};
}

// A component of kappa G + G kappa^T.
double convected(const double* kappa, const double* tensor, std::size_t component) {
  const auto entry = [&](std::size_t i, std::size_t j) { return tensor[i == j ? i : i + j + 2]; };
  const std::size_t row = kRowOf[component];
  const std::size_t column = kColumnOf[component];
  double sum = 0;
  for (std::size_t k = 0; k < 3; ++k)
    sum += kappa[3 * row + k] * entry(k, column) + kappa[3 * column + k] * entry(k, row);
  return sum;
}

class GiesekusField : public CompositeField {
 public:
  GiesekusField(const Settings& settings, Ensemble& ensemble, Fields parts)
      : CompositeField(settings, std::move(parts)),
        ensemble_(ensemble),
        factor_(settings.number("gyrationFactor", 0, 1e9)),
        tensors_(ensemble.tensors() - settings.count("hidesGyration", 0, 1)),
        differenceSteps_(settings.number("differenceSteps", 0, 1e9)) {
    require(tensors_ >= kTensors, "there is no gyration tensor to hide");
  }

  [[nodiscard]] std::size_t tensors() const override { return tensors_; }

 protected:
  void prepare(Job& job) override {
    CompositeField::prepare(job);
    latestStress_.resize(replicas() * points() * kComponents);
  }

  void keepState(Archive& archive, const Job& job) override {
    CompositeField::keepState(archive, job);
    archive.keep(latestStress_);
  }

  void addValues(std::size_t /*part*/, std::span<const double> values,
                 std::span<double> total) const override {
    const std::size_t width = points() * kComponents;
    for (std::size_t replica = 0; replica < replicas(); ++replica) {
      double* stress = &total[replica * tensors_ * width];
      std::copy_n(&latestStress_[replica * width], width, stress);
      std::copy_n(&values[(replica * ensemble_.tensors() + 1) * width], (tensors_ - 1) * width,
                  stress + width);
    }
  }

  void integrate(const Drive& drive, Report& report, Job& job) override {
    if (drive.isAveraged) {
      require(differenceSteps_ == 0 && drive.omega == 0, "only a steady state can be averaged");
      ensemble_.advance(drive, sampled_, job);
      const std::span<const double> mean = sampled_.values;
      computeStress(drive, stencilAt(0, 0, 0), mean, {mean, mean, mean});
      addValues(0, mean, report.values);
    } else {
      differentiate(drive, report, job);
    }
    report.steps = sampled_.steps;
    report.rejectedMoves = sampled_.rejectedMoves;
  }

 private:
  void differentiate(const Drive& drive, Report& report, Job& job) {
    const double span = differenceSteps_ > 0 ? ensemble_.spanOf(drive, differenceSteps_) : 0;
    std::vector<Stencil> stencils;
    Drive widened = drive;
    for (const double time : drive.times) {
      const Stencil& stencil = stencils.emplace_back(stencilAt(time, span / 2, drive.duration));
      widened.times.insert(widened.times.end(), stencil.nodes.begin(), stencil.nodes.end());
    }
    std::ranges::sort(widened.times);
    widened.times.erase(std::unique(widened.times.begin(), widened.times.end()), widened.times.end());
    ensemble_.advance(widened, sampled_, job);

    const auto valuesAt = [&](double time) {
      const auto row = std::ranges::lower_bound(widened.times, time) - widened.times.begin();
      return std::span<const double>(sampled_.values)
          .subspan(row * ensemble_.valuesPerTime(), ensemble_.valuesPerTime());
    };
    for (std::size_t output = 0; output < stencils.size(); ++output) {
      const Stencil& stencil = stencils[output];
      const std::array around = {valuesAt(stencil.nodes[0]), valuesAt(stencil.nodes[1]),
                                 valuesAt(stencil.nodes[2])};
      computeStress(drive, stencil, valuesAt(stencil.time), around);
      addValues(0, valuesAt(stencil.time),
                std::span(report.values).subspan(output * valuesPerTime(), valuesPerTime()));
    }
  }

  void computeStress(const Drive& drive, const Stencil& stencil, std::span<const double> now,
                     const std::array<std::span<const double>, 3>& around) {
    const double gain = std::cos(drive.omega * stencil.time);
    for (std::size_t replica = 0; replica < replicas(); ++replica) {
      for (std::size_t point = 0; point < points(); ++point) {
        const std::size_t first =
            (((replica + 1) * ensemble_.tensors() - 1) * points() + point) * kComponents;
        for (std::size_t i = 0; i < kComponents; ++i) {
          const double slope = stencil.weights[0] * (around[0][first + i] - around[1][first + i]) +
                               stencil.weights[1] * (around[2][first + i] - around[1][first + i]);
          const double stress = gain * convected(&drive.kappa[point * kGradientSize], &now[first], i) - slope;
          latestStress_[(replica * points() + point) * kComponents + i] = factor_ * stress;
        }
      }
    }
  }

  Ensemble& ensemble_;
  double factor_;
  std::size_t tensors_;
  double differenceSteps_;
  Report sampled_;
  std::vector<double> latestStress_;
};

}  // namespace

std::unique_ptr<Field> withGiesekusStress(const Settings& settings, std::unique_ptr<Ensemble> ensemble) {
  Ensemble& sampler = *ensemble;
  Fields parts;
  parts.push_back(std::move(ensemble));
  return std::make_unique<GiesekusField>(settings, sampler, std::move(parts));
}

}  // namespace rheokin
