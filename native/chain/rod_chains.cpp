#include "chain/rod_chains.hpp"

#include "chain/rod_stress.hpp"

namespace rheokin {
namespace {

// A sweep leaves less than a fifth of the distance from equilibrium, which starts at a few per cent.
constexpr std::uint64_t kMetropolisSweeps = 10;

template <std::size_t Dim>
class RodChains : public ChainEnsemble<Dim> {
 public:
  explicit RodChains(const Settings& settings)
      : ChainEnsemble<Dim>(settings), options_(settings), isFiltered_(settings.flag("filtered")) {}

 protected:
  Wide marchTile(const Ensemble::Leg& leg, const Ensemble::Tile& tile, const Job& job) override {
    RodStepper<Dim> stepper(options_, this->links());
    return this->marchWith(stepper, leg, tile, job);
  }

  void sampleAtRest(Chain<Dim> chain, std::size_t bundle) const override {
    const AlignedVector<Wide> cosines = cosinesAtRest(bundle);
    const std::array<Wide, 4> first = normalsFor(0, bundle);
    for (std::size_t c = 0; c < Dim; ++c) chain[0][c] = first[c] + 1e-12;
    chain[0] = scaled(1.0 / squareRoot(squaredLength(chain[0])), chain[0]);
    for (std::size_t i = 1; i < chain.size(); ++i)
      chain[i] = onCone(chain[i - 1], cosines[i], normalsFor(i, bundle));
  }

  // Each rod lies at random on the cone that has the given mean.
  void sampleStretched(Chain<Dim> chain, std::size_t bundle, const Connector<Dim>& mean) const override {
    const Wide length = squareRoot(squaredLength(mean));
    require(isAtMost(1e-9, length) && isAtMost(length, 1 + 1e-12),
            "the rods' mean must be above 0 and at most 1");
    const Connector<Dim> axis = scaled(1.0 / length, mean);
    for (std::size_t i = 0; i < chain.size(); ++i)
      chain[i] = onCone(axis, smaller(length, 1.0), normalsFor(i, bundle));
  }

  [[nodiscard]] WideTensor stressOf(Chain<Dim> chain, std::size_t bundle,
                                    const Ensemble::Instant& instant) const override {
    if (!isFiltered_) return meanStress(chain, instant.kappa.data());
    AlignedVector<Connector<Dim>> noise(chain.size(), zeros<Dim>());
    this->addNoise(noise, bundle, instant.word, Stream::trialStep, instant.dt);
    RodStepper<Dim> stepper(options_, chain.size());
    return filteredStress<Dim>(chain, noise, stepper, instant.kappa.data(), instant.dt);
  }

  [[nodiscard]] Vector toCargo(const Vector& /*length2*/) const override { return Vector(1.0); }
  [[nodiscard]] Vector fromCargo(const Vector& length2) const override { return 1.0 / xsimd::sqrt(length2); }

 private:
  [[nodiscard]] std::array<Wide, 4> normalsFor(std::size_t link, std::size_t bundle) const {
    return drawNormals(this->seed(), bundle, link, Stream::initialDirection);
  }

  // Entry i is the cosine between rods i - 1 and i. At rest the density is that of a random walk times the
  // root of the metric's determinant (Kramers, 1946). Given the others, a cosine c so has the weight sqrt(1 -
  // c² / (p q)), with p and q the pivots of the chains on either side. Metropolis moves propose the cosines
  // of a random walk.
  [[nodiscard]] AlignedVector<Wide> cosinesAtRest(std::size_t bundle) const {
    const std::size_t links = this->links();
    AlignedVector<Wide> cosines(links + 1, 0.0);
    AlignedVector<Wide> pivotsFromEnd(links + 1, 2.0);
    for (std::uint64_t sweep = 0; sweep <= kMetropolisSweeps; ++sweep) {
      for (std::size_t i = links - 1; i > 0; --i)
        pivotsFromEnd[i] = 2.0 - cosines[i + 1] * cosines[i + 1] / pivotsFromEnd[i + 1];
      Wide pivot = 2.0;
      for (std::size_t i = 1; i < links; ++i) {
        const auto [share, chance] =
            drawUniforms(this->seed(), bundle, sweep * links + i, Stream::acceptance);
        const Wide proposed = walkCosine(share);
        const Wide product = pivot * pivotsFromEnd[i];
        const Wide threshold = sweep == 0 ? Wide(0.0) : chance * chance * (product - cosines[i] * cosines[i]);
        cosines[i] = whereLess(threshold, product - proposed * proposed, proposed, cosines[i]);
        pivot = 2.0 - cosines[i] * cosines[i] / pivot;
      }
    }
    return cosines;
  }

  // The cosine between two random directions, from a uniform number.
  static Wide walkCosine(const Wide& share) {
    if (Dim == 3) return 2.0 * share - 1.0;
    return Wide::byPart([](const Vector& x) { return xsimd::cos(std::numbers::pi * x); }, share);
  }

  RodOptions options_;
  bool isFiltered_;
};

}  // namespace

std::unique_ptr<Ensemble> makeRodChains(const Settings& settings) {
  if (settings.count("dim", 2, 3) == 2) return std::make_unique<RodChains<2>>(settings);
  return std::make_unique<RodChains<3>>(settings);
}

}  // namespace rheokin
