#include "reduction/affine_operator.hpp"
#include "separated/separated_material.hpp"

namespace rheokin {
namespace {

class SeparatedMolecule : public SeparatedMaterial {
 public:
  SeparatedMolecule(const Settings& settings, const Job& job) : whole_(makeAffineOperator(settings, job)) {
    constexpr Index kMostUnknowns = 2500;
    if (whole_.size() > kMostUnknowns)
      throw Failure(Failure::Kind::tooCostly, "one coordinate takes at most 2500 unknowns");
  }

  [[nodiscard]] const AffineLaw& law() const override { return whole_.law; }
  [[nodiscard]] Index elementsInSlab() const override { return 8; }

  [[nodiscard]] std::vector<Coordinate> coordinates() const override {
    Coordinate links;
    for (int term = 0; term < std::ssize(whole_.matrices); ++term) {
      const Dense image = whole_.image(term, Dense::Identity(whole_.size(), whole_.size()));
      links.push_back({0, 1 + term, image.rightCols(whole_.size()).sparseView()});
    }
    links.push_back({0, 0, sparseIdentity(whole_.size())});
    return {links};
  }

  [[nodiscard]] ProductSum forcing(std::size_t term) const override {
    return {whole_.image(term, Dense(whole_.size(), 0))};
  }
  [[nodiscard]] ProductSum start() const override { return {whole_.start, Dense::Ones(1, 1)}; }

  [[nodiscard]] Column observe(const ProductSum& state, const Tensor& kappa) const override {
    const Dense outputs = weightedSum(whole_.outputs, law().outputFactors(kappa));
    return outputs.col(0) + outputs.rightCols(whole_.size()) * (state[0] * state[1].transpose());
  }

  // With no time there is nothing to separate.
  [[nodiscard]] Steady steady(const Tensor& kappa, const PgdLimits& /*limits*/,
                              const Job& job) const override {
    return {observe({solveSteadyState(whole_.under(kappa), job).state, Dense::Ones(1, 1)}, kappa), 1};
  }

 private:
  AffineOperator whole_;
};

}  // namespace

std::unique_ptr<SeparatedMaterial> makeSeparatedMolecule(const Settings& settings, const Job& job) {
  return std::make_unique<SeparatedMolecule>(settings, job);
}

}  // namespace rheokin
