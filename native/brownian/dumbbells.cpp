#include "brownian/dumbbells.hpp"

#include "brownian/dumbbell_schemes.hpp"
#include "brownian/spring_ensemble.hpp"

namespace rheokin {
namespace {

// Where a batch's noise lies among the words, of which a draw holds two: one for each step of the grid.
struct WordRange {
  std::uint64_t first;
  std::uint64_t stride;
};

// `incrementsOf(index)` gives a function of the half of that draw, the component and the part.
template <std::size_t Dim, class Increments>
[[gnu::noinline]] void fillNoise(StepBatch<Dim>& batch, const WordRange words,
                                 const Increments incrementsOf) {
  const std::uint64_t endWord = words.first + batch.steps * words.stride;
  const int strideBits = std::countr_zero(words.stride);
  for (std::uint64_t index = words.first / 2; 2 * index < endWord; ++index) {
    const auto increment = incrementsOf(index);
#pragma GCC unroll 2
    for (std::uint64_t half = 0; half < 2; ++half) {
      const std::uint64_t word = 2 * index + half;
      if (word < words.first || word >= endWord) continue;
      Connector<Dim>& noise = batch.noise[(word - words.first) >> strideBits];
      const bool isFirstOfStep = ((word - words.first) & (words.stride - 1)) == 0;
#pragma GCC unroll 3
      for (std::size_t i = 0; i < Dim; ++i) {
#pragma GCC unroll 4
        for (std::size_t part = 0; part < Wide::kParts; ++part) {
          const Vector value = increment(half, i, part);
          noise[i].part[part] = isFirstOfStep ? value : noise[i].part[part] + value;
        }
      }
    }
  }
}

template <std::size_t Dim>
void drawBoundedNoise(StepBatch<Dim>& batch, const WordRange words, const Seed seed, std::size_t bundle,
                      const WeakIncrements increments) {
  fillNoise(batch, words, [=](std::uint64_t index) {
    return [=, bits = draw<Wide::kParts>(seed, bundle * Wide::kLanes, index, Stream::increments)](
               std::size_t half, std::size_t i, std::size_t part) {
      return increments(bits[part][half], static_cast<int>(i));
    };
  });
}

template <std::size_t Dim>
void drawGaussianNoise(StepBatch<Dim>& batch, const WordRange words, const Seed seed, std::size_t bundle,
                       double deviation) {
  fillNoise(batch, words, [=](std::uint64_t index) {
    // Four normal numbers serve two steps, except in three dimensions.
    std::array<std::array<Wide, 4>, Dim == 3 ? 2 : 1> normals;
    for (std::size_t i = 0; i < normals.size(); ++i)
      normals[i] = drawNormals(seed, bundle, 2 * index + i, Stream::increments);
    return [=](std::size_t half, std::size_t i, std::size_t part) {
      return deviation * normals[i / 2][2 * half + i % 2].part[part];
    };
  });
}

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
