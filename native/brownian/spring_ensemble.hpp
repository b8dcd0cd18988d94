// Chains whose links are springs, whatever steps they take.
#pragma once

#include "brownian/chain_ensemble.hpp"
#include "brownian/spring.hpp"

namespace rheokin {

// Settings: those of ChainEnsemble and of Spring.
template <std::size_t Dim>
class SpringEnsemble : public ChainEnsemble<Dim> {
 public:
  explicit SpringEnsemble(const Settings& settings) : ChainEnsemble<Dim>(settings), spring_(settings) {
    double length2 = 0;
    for (const double component : settings.numbers("start")) length2 += component * component;
    require(length2 < spring_.b(), "the springs must start within their limit");
    startsStretched_ = length2 > 0;
  }

 protected:
  [[nodiscard]] const Spring& spring() const { return spring_; }
  [[nodiscard]] bool canStiffen() const override { return spring_.isBounded(); }
  [[nodiscard]] bool startsStretched() const override { return startsStretched_; }

  // At rest the springs are independent.
  void sampleAtRest(Chain<Dim> chain, std::size_t bundle) const override {
    for (std::size_t link = 0; link < chain.size(); ++link) {
      for (std::size_t part = 0; part < Wide::kParts; ++part) {
        const std::uint64_t first = bundle * Wide::kLanes + part * Vector::size;
        const std::array<Vector, 3> sample = spring_.sampleAtRest(Dim, this->seed(), first, link);
        for (std::size_t i = 0; i < Dim; ++i) chain[link][i].part[part] = sample[i];
      }
    }
  }

  void sampleStretched(Chain<Dim> chain, std::size_t /*bundle*/, const Connector<Dim>& mean) const override {
    std::ranges::fill(chain, mean);
  }

  // Kramers: the sum of Q F - I over the springs.
  [[nodiscard]] WideTensor stressOf(Chain<Dim> chain, std::size_t /*bundle*/,
                                    const Ensemble::Instant& /*instant*/) const override {
    WideTensor stress = zeros<kComponents>();
    std::fill_n(stress.begin(), Dim, Wide(-static_cast<double>(chain.size())));
    for (const Connector<Dim>& q : chain) addSquare(stress, spring_.stiffness(squaredLength(q)), q);
    return stress;
  }

  // What travels is Q / sqrt(1 - Q²/b), since any such vector is a valid spring.
  [[nodiscard]] Vector toCargo(const Vector& length2) const override {
    return 1.0 / xsimd::sqrt(1.0 - inverseB_ * length2);
  }
  [[nodiscard]] Vector fromCargo(const Vector& length2) const override {
    return 1.0 / xsimd::sqrt(1.0 + inverseB_ * length2);
  }

 private:
  Spring spring_;
  double inverseB_ = 1 / spring_.b();
  bool startsStretched_ = false;
};

}  // namespace rheokin
