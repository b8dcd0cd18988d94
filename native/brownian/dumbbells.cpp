#include "brownian/dumbbells.hpp"

#include "brownian/dumbbell_schemes.hpp"
#include "brownian/spring_ensemble.hpp"

namespace rheokin {
namespace {

template <std::size_t Dim>
class Dumbbells : public SpringEnsemble<Dim> {
 public:
  explicit Dumbbells(const Settings& settings)
      : SpringEnsemble<Dim>(settings),
        isEuler_(settings.choice("scheme", {"predictor-corrector", "euler-maruyama"}) == 1),
        isGaussian_(settings.flag("gaussian")) {
    require(this->links() == 1, "a dumbbell has two beads");
    require(!this->spring().isBounded() || settings.text("spring") == "fene",
            "spring must be hookean or fene");
  }

 protected:
  Wide marchTile(const Ensemble::Leg& leg, const Ensemble::Tile& tile, const Job& job) override {
    const WeakIncrements increments(leg.dt);
    StepBatch<Dim> batch;
    batch.dt = leg.dt * static_cast<double>(leg.stride);
    Wide rejections = 0.0;
    for (std::uint64_t node = leg.first; node < leg.end; node += batch.steps * leg.stride) {
      job.checkpoint();
      batch.steps = std::min<std::uint64_t>(batch.kMostSteps, (leg.end - node) / leg.stride);
      for (std::size_t step = 0; step <= batch.steps; ++step)
        batch.gain[step] = leg.gainAt(node + step * leg.stride);
      const WordRange words = {leg.firstWord + node, leg.stride};
      for (std::size_t bundle = tile.firstBundle; bundle < tile.endBundle; ++bundle) {
        if (isGaussian_) {
          drawGaussianNoise(batch, words, this->seed(), bundle, std::sqrt(leg.dt));
        } else {
          drawBoundedNoise(batch, words, this->seed(), bundle, increments);
        }
        for (std::size_t member = tile.firstMember; member < tile.endMember; ++member) {
          const Wide rejected =
              run(this->chainOf(member, bundle)[0], this->gradientOf(member, leg.drive), batch, leg.isDamped);
          if (isEuler_ && member < this->points()) rejections += this->withoutPadding(rejected, bundle);
        }
      }
    }
    return rejections;
  }

 private:
  Wide run(Connector<Dim>& q, const double* kappa, const StepBatch<Dim>& batch, bool isDamped) const {
    const bool isPlanar = kappa[2] == 0 && kappa[5] == 0 && kappa[6] == 0 && kappa[7] == 0 && kappa[8] == 0;
    const auto withScheme = [&]<class Scheme>(Scheme /*scheme*/, const auto& law) {
      return isPlanar ? Scheme::template run<std::min<std::size_t>(Dim, 2)>(q, law, kappa, batch)
                      : Scheme::template run<Dim>(q, law, kappa, batch);
    };
    const auto withLaw = [&](const auto& law) {
      return isEuler_ ? withScheme(EulerMaruyama{}, law) : withScheme(PredictorCorrector<false>{}, law);
    };
    const auto* fene = std::get_if<FeneSpring>(&this->spring().law());
    if (fene != nullptr && isDamped && !isEuler_)
      return PredictorCorrector<true>::run<Dim>(q, *fene, kappa, batch);
    return fene != nullptr ? withLaw(*fene) : withLaw(HookeanSpring{});
  }

  bool isEuler_;
  bool isGaussian_;
};

}  // namespace

std::unique_ptr<Ensemble> makeBrownianDumbbells(const Settings& settings) {
  return inDimensions<Dumbbells>(settings);
}

}  // namespace rheokin
