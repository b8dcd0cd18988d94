#include "brownian/geometric_motion.hpp"

#include "brownian/connector.hpp"

namespace rheokin {
namespace {

class GeometricMotion : public Ensemble {
 public:
  explicit GeometricMotion(const Settings& settings)
      : Ensemble(settings),
        drift_(settings.number("drift", -1e3, 1e3)),
        volatility_(settings.number("volatility", 0, 1e3)) {
    require(members() == 1, "geometric motion has one point and no twin");
  }

  [[nodiscard]] std::size_t rows() const override { return paths(); }

  // It feels no flow, so there is nothing to carry.
  [[nodiscard]] Shipping shipping() const override { return {0, 0}; }
  void pack(std::size_t /*shipment*/, Vector* /*cargo*/) const override {}
  void unpack(std::size_t /*shipment*/, const Vector* /*cargo*/) override {}

 protected:
  void prepare(Job& /*job*/) override { values_.assign(bundles(), 1.0); }

  void keepState(Archive& archive, const Job& job) override {
    Ensemble::keepState(archive, job);
    keepBundles(archive, values_.data());
  }

  Wide marchTile(const Leg& leg, const Tile& tile, const Job& job) override {
    const double growth = 1 + drift_ * leg.dt * static_cast<double>(leg.stride);
    const double deviation = volatility_ * std::sqrt(leg.dt);
    for (std::size_t bundle = tile.firstBundle; bundle < tile.endBundle; ++bundle) {
      for (std::uint64_t node = leg.first; node < leg.end; node += leg.stride) {
        job.checkpoint();
        Wide factor = growth;
        for (std::uint64_t word = node; word < node + leg.stride; ++word)
          factor += deviation * drawNormals(seed(), bundle, leg.firstWord + word, Stream::increments)[0];
        values_[bundle] = values_[bundle] * factor;
      }
    }
    return 0.0;
  }

  void accumulate(std::size_t /*member*/, std::size_t bundle, const Instant& /*instant*/,
                  std::span<Wide> sums) const override {
    sums[0] += withoutPadding(larger(values_[bundle] - 1.0, 0.0), bundle);
  }

  double& unknown(std::size_t row, std::size_t /*point*/) override {
    return values_[row / Wide::kLanes].lane(row % Wide::kLanes);
  }

 private:
  double drift_;
  double volatility_;
  AlignedVector<Wide> values_;
};

}  // namespace

std::unique_ptr<Ensemble> makeGeometricMotion(const Settings& settings) {
  return std::make_unique<GeometricMotion>(settings);
}

}  // namespace rheokin
