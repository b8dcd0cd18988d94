#include "composite/levels.hpp"

namespace rheokin {
namespace {

void addPair(Fields& parts, const Settings& level, const MakeSampler& makeSampler) {
  parts.push_back(makeSampler(level.with({{"stride", 1.0}})));
  parts.push_back(makeSampler(level.with({{"headStart", 0.0}})));
}

class Level : public CompositeField {
 public:
  using CompositeField::CompositeField;

  [[nodiscard]] std::size_t replicas() const override { return 2 * CompositeField::replicas(); }

 protected:
  void addValues(std::size_t part, std::span<const double> values, std::span<double> total) const override {
    std::ranges::copy(values, &total[part * values.size()]);
  }
};

class MultilevelSum : public CompositeField {
 public:
  using CompositeField::CompositeField;

 protected:
  // The parts are level 0, and then the fine and the coarse paths of each level.
  void addValues(std::size_t part, std::span<const double> values, std::span<double> total) const override {
    const double sign = part > 0 && part % 2 == 0 ? -1 : 1;
    for (std::size_t i = 0; i < values.size(); ++i) total[i] += sign * values[i];
  }
};

// A bias of first order in the step cancels in twice the fine averages less the coarse (Talay and Tubaro,
// 1990).
class RichardsonPair : public CompositeField {
 public:
  using CompositeField::CompositeField;

 protected:
  void addValues(std::size_t part, std::span<const double> values, std::span<double> total) const override {
    for (std::size_t i = 0; i < values.size(); ++i) total[i] += (part == 0 ? 2 : -1) * values[i];
  }
};

}  // namespace

std::unique_ptr<Field> makeRichardsonPair(const Settings& settings, const MakeSampler& makeSampler) {
  const Settings halved = settings.with({{"split", 2 * settings.number("split", 1, HUGE_VAL)}});
  Fields parts;
  parts.push_back(makeSampler(halved));
  parts.push_back(makeSampler(halved.with({{"stride", 2 * settings.number("stride", 1, 2)}})));
  return std::make_unique<RichardsonPair>(settings, std::move(parts));
}

std::unique_ptr<Field> makeLevel(const Settings& settings, const MakeSampler& makeSampler) {
  Fields parts;
  addPair(parts, settings, makeSampler);
  return std::make_unique<Level>(settings, std::move(parts));
}

std::unique_ptr<Field> makeMultilevelSum(const Settings& settings, const MakeSampler& makeSampler) {
  const double refinement = settings.number("stride", 2, 4);
  double series = settings.number("series", 0, HUGE_VAL);
  double split = 1;
  Fields parts;
  for (const double paths : settings.numbers("levelPaths")) {
    const Settings level = settings.with({{"paths", paths}, {"series", series++}, {"split", split}});
    if (parts.empty()) {
      parts.push_back(makeSampler(level.with({{"stride", 1.0}})));
    } else {
      addPair(parts, level, makeSampler);
    }
    split *= refinement;
  }
  return std::make_unique<MultilevelSum>(settings, std::move(parts));
}

}  // namespace rheokin
