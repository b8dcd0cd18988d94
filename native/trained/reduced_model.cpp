#include "trained/reduced_model.hpp"

namespace rheokin {
namespace {

constexpr const char* kWholeModel = "the numbers of the reduced model do not fit together";

std::vector<Dense> matricesIn(std::span<const double> numbers) {
  std::vector<Dense> matrices;
  while (!numbers.empty()) {
    require(numbers.size() >= 2, kWholeModel);
    const auto isCount = [](double value) {
      return value >= 0 && value <= 1e6 && value == std::floor(value);
    };
    require(isCount(numbers[0]) && isCount(numbers[1]), kWholeModel);
    const auto rows = static_cast<Index>(numbers[0]);
    const auto columns = static_cast<Index>(numbers[1]);
    require(2 + rows * columns <= std::ssize(numbers), kWholeModel);
    require(matrices.emplace_back(Dense::Map(numbers.data() + 2, rows, columns)).allFinite(), kWholeModel);
    numbers = numbers.subspan(2 + rows * columns);
  }
  return matrices;
}

}  // namespace

ReducedModel ReducedModel::projected(const AffineOperator& whole, const Dense& trial, const Dense& test) {
  ReducedModel model = {whole.law, {}, {}, {}};
  for (std::size_t term = 0; term < whole.law.terms(); ++term) {
    model.rates.emplace_back(test.transpose() * whole.image(term, trial));
    model.outputs.push_back(whole.outputsOn(term, trial));
  }
  return model;
}

void ReducedModel::keepFirst(Index count) {
  for (Dense& rate : rates) rate.conservativeResize(count, 1 + count);
  for (Dense& output : outputs) output.conservativeResize(Eigen::NoChange, 1 + count);
}

std::vector<double> ReducedModel::toNumbers() const {
  std::vector<double> numbers;
  const auto add = [&](const Dense& matrix) {
    numbers.insert(numbers.end(), {static_cast<double>(matrix.rows()), static_cast<double>(matrix.cols())});
    numbers.insert(numbers.end(), matrix.data(), matrix.data() + matrix.size());
  };
  const auto [rest, interaction, viscous] = law.constants();
  add(Eigen::Vector3d(rest, interaction, viscous));
  Dense modes(kGradientSize, law.modes().size());
  for (Index mode = 0; mode < modes.cols(); ++mode) modes.col(mode) = law.modes()[mode].reshaped();
  add(modes);
  for (const auto* matrices : {&rates, &outputs, &tables}) std::ranges::for_each(*matrices, add);
  return numbers;
}

ReducedModel ReducedModel::fromNumbers(std::span<const double> numbers) {
  const std::vector<Dense> all = matricesIn(numbers);
  require(all.size() >= 2 && all[0].size() == 3 && all[1].rows() == kGradientSize, kWholeModel);
  const Index terms = 1 + all[1].cols();
  require(std::ssize(all) >= 2 + 2 * terms, kWholeModel);
  std::vector<Tensor> modes;
  for (const auto& mode : all[1].colwise()) modes.emplace_back(mode.reshaped(3, 3));
  const auto firstOutput = all.begin() + 2 + terms;
  ReducedModel model = {{modes, {all[0](0), all[0](1), all[0](2)}},
                        {all.begin() + 2, firstOutput},
                        {firstOutput, firstOutput + terms},
                        {firstOutput + terms, all.end()}};
  for (Index term = 0; term < terms; ++term) {
    require(model.rates[term].rows() == model.size() && model.rates[term].cols() == 1 + model.size() &&
                model.outputs[term].rows() == kObservables && model.outputs[term].cols() == 1 + model.size(),
            kWholeModel);
  }
  require(model.size() > 0, "the reduced model has no modes, since its flows never disturb the material");
  return model;
}

Histories::Histories(const Settings& settings)
    : durations(settings.numbers("durations")),
      gradients(settings.numbers("histories")),
      count(gradients.size() / std::max<std::size_t>(1, kGradientSize * durations.size())) {
  require(count > 0 && gradients.size() == count * durations.size() * kGradientSize,
          "each history needs a gradient for each stage");
  require(std::ranges::min(durations) > 0, "each stage needs a duration");
}

}  // namespace rheokin
