#include "composite/modes.hpp"

namespace rheokin {
namespace {

class Modes : public CompositeField {
 public:
  Modes(const Settings& settings, Fields modes)
      : CompositeField(settings, std::move(modes)),
        times_(settings.numbers("modeTimes").begin(), settings.numbers("modeTimes").end()),
        weights_(settings.numbers("modeWeights").begin(), settings.numbers("modeWeights").end()) {
    require(!weights_.empty() && weights_.size() % times_.size() == 0,
            "each tensor needs a weight for each mode");
    require(std::ranges::min(times_) > 0 && replicas() == 1,
            "modes must be deterministic, with positive times");
  }

  [[nodiscard]] std::size_t tensors() const override { return 1 + weights_.size() / times_.size(); }

 protected:
  [[nodiscard]] double timeUnitOf(std::size_t part) const override { return times_[part]; }

  void addValues(std::size_t part, std::span<const double> values, std::span<double> total) const override {
    const std::size_t width = points() * kComponents;
    for (std::size_t i = 0; i < width; ++i) total[i] += values[i];
    for (std::size_t tensor = 1; tensor < tensors(); ++tensor) {
      const double weight = weights_[(tensor - 1) * times_.size() + part];
      for (std::size_t i = 0; i < width; ++i) total[tensor * width + i] += weight * values[width + i];
    }
  }

  void addError(std::size_t part, const Report& ofPart, Report& total) const override {
    total.error[0] += ofPart.error[0];
    total.error[1] += weights_[part] * ofPart.error[1];
  }

 private:
  std::vector<double> times_;
  std::vector<double> weights_;
};

}  // namespace

std::unique_ptr<Field> makeModes(const Settings& settings,
                                 const std::function<std::unique_ptr<Field>(const Settings&)>& makeMode) {
  Fields modes(settings.numbers("modeTimes").size());
  for (auto& mode : modes) mode = makeMode(settings);
  return std::make_unique<Modes>(settings, std::move(modes));
}

}  // namespace rheokin
