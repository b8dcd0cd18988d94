#include "composite/pooled.hpp"

namespace rheokin {
namespace {

class Pooled : public CompositeField {
 public:
  Pooled(const Settings& settings, Fields parts, double scatterScale)
      : CompositeField(settings, std::move(parts)), scatterScale_(scatterScale) {}

  [[nodiscard]] std::size_t replicas() const override { return parts().back()->replicas(); }

 protected:
  void addValues(std::size_t part, std::span<const double> values, std::span<double> total) const override {
    const std::size_t width = total.size() / replicas();
    std::vector<double> mean(width);
    for (std::size_t i = 0; i < values.size(); ++i) mean[i % width] += values[i];
    for (std::size_t i = 0; i < total.size(); ++i) {
      const double sum = mean[i % width];
      total[i] += part == 0 ? sum : scatterScale_ * (values[i] - sum / static_cast<double>(replicas()));
    }
  }

 private:
  double scatterScale_;
};

}  // namespace

std::unique_ptr<Field> makePooled(const Settings& settings, const MakeSampler& makeSampler) {
  // A smaller group would not answer its noise as the whole does.
  constexpr double kLeastGroup = 256;
  const double paths = settings.number("paths", 1, HUGE_VAL);
  const double groups = settings.number("groups", 1, HUGE_VAL);
  const double scattered = std::min(paths, std::max(groups * kLeastGroup, std::floor(paths / 4)));
  Fields parts;
  parts.push_back(makeSampler(settings.with({{"groups", 1.0}})));
  parts.push_back(makeSampler(
      settings.with({{"paths", scattered}, {"series", settings.number("series", 0, HUGE_VAL) + 1}})));
  return std::make_unique<Pooled>(settings, std::move(parts), std::sqrt(scattered / paths));
}

}  // namespace rheokin
