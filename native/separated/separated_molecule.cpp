#include "reduction/affine_operator.hpp"
#include "reduction/galerkin_model.hpp"
#include "separated/separated_material.hpp"

namespace rheokin {
namespace {

class SeparatedMolecule : public SeparatedMaterial {
 public:
  SeparatedMolecule(const Settings& settings, const Job& job)
      : whole_(makeAffineOperator(settings, job)), history_{whole_.start, Dense::Ones(1, 1)} {
    constexpr Index kMostUnknowns = 2500;
    if (whole_.size() > kMostUnknowns)
      throw Failure(Failure::Kind::tooCostly, "one coordinate takes at most 2500 unknowns");
  }

  [[nodiscard]] const AffineLaw& law() const override { return whole_.law; }
  [[nodiscard]] Index elementsInSlab() const override { return 8; }

  // The path through state 0 is the time derivative, and that through state 1 + q is the term q.
  Index advance(const TimeSlab& slab, const Column& atEarlierEnd, const Drive& drive, const PgdLimits& limits,
                const Job& job) override {
    if (links_.empty()) links_ = moleculeLinks();
    SeparatedSystem system = {{links_, {{0, 0, slab.derivative()}}}, {}};
    for (int term = 0; term < static_cast<int>(law().terms()); ++term) {
      const auto factor = [&](double time) { return law().rateFactors(gradientAt(drive, time))(term); };
      system.coordinates[1].push_back({1 + term, 0, -slab.productWith(factor)});
      appendProducts(system.source, {whole_.image(term, Dense(whole_.size(), 0)), slab.integralsOf(factor)});
    }
    appendProducts(system.source, {stateAt(atEarlierEnd), slab.valuesAt(slab.start())});
    history_ = solveSeparated(system, limits, job);
    return history_[0].cols();
  }

  [[nodiscard]] Column observe(const Column& ofTime, const Tensor& kappa) const override {
    return outputsOf(stateAt(ofTime), kappa);
  }

  // With no time there is nothing to separate.
  [[nodiscard]] Steady steady(const Tensor& kappa, const PgdLimits& /*limits*/,
                              const Job& job) const override {
    return {outputsOf(solveSteadyState(whole_.under(kappa), job).state, kappa), 1};
  }

 private:
  [[nodiscard]] Coordinate moleculeLinks() const {
    Coordinate links;
    for (int term = 0; term < std::ssize(whole_.matrices); ++term) {
      const Dense image = whole_.image(term, Dense::Identity(whole_.size(), whole_.size()));
      links.push_back({0, 1 + term, image.rightCols(whole_.size()).sparseView()});
    }
    links.push_back({0, 0, sparseIdentity(whole_.size())});
    return links;
  }

  [[nodiscard]] Column stateAt(const Column& ofTime) const {
    return history_[0] * (history_[1].transpose() * ofTime);
  }

  [[nodiscard]] Column outputsOf(const Column& state, const Tensor& kappa) const {
    const Dense outputs = weightedSum(whole_.outputs, law().outputFactors(kappa));
    return outputs.col(0) + outputs.rightCols(whole_.size()) * state;
  }

  AffineOperator whole_;
  Coordinate links_;
  ProductSum history_;
};

}  // namespace

std::unique_ptr<SeparatedMaterial> makeSeparatedMolecule(const Settings& settings, const Job& job) {
  return std::make_unique<SeparatedMolecule>(settings, job);
}

}  // namespace rheokin
