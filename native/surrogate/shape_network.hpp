// The correction from a Perceptron. Its outputs are the mean correction, and the difference across each gap
// over that gap, so that two equal axes get equal stresses whatever its error.
#pragma once

#include "surrogate/perceptron.hpp"
#include "surrogate/shape_map.hpp"

namespace rheokin {

class ShapeNetwork : public ShapeMap {
 public:
  explicit ShapeNetwork(const Settings& settings);

  static std::vector<double> train(const ShapeSpace& space, Job& job);

 protected:
  [[nodiscard]] AxisValues correctionAt(const SpringShape& shape) const override;

 private:
  Perceptron perceptron_;
  Vector meanAtRest_;  // which ought to be 0
};

}  // namespace rheokin
