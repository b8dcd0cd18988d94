#include "spectral/fixed_step_field.hpp"

#include "spectral/bdf2_step.hpp"
#include "spectral/rotation_step.hpp"
#include "stepping/fixed_step_field.hpp"

namespace rheokin {
namespace {

template <template <class> class Step>
std::unique_ptr<Field> fieldWithStep(const Settings& settings) {
  if (settings.flag("rheometer")) return std::make_unique<FixedStepField<Step<double>>>(settings);
  return std::make_unique<FixedStepField<Step<PointLanes>>>(settings);
}

}  // namespace

std::unique_ptr<Field> makeFixedStepField(const Settings& settings) {
  constexpr std::array kMakers = {fieldWithStep<Bdf2Step>, fieldWithStep<RotationStep>};
  return kMakers[settings.choice("scheme", {"bdf2", "rotation"})](settings);
}

}  // namespace rheokin
