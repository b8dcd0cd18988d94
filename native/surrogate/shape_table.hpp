// The correction at the nodes of a grid in the stretch, the anisotropy and the prolateness. It is the table
// of Feng, Shen and Yu, with cubics between the nodes where they have lines.
#pragma once

#include "surrogate/shape_map.hpp"

namespace rheokin {

class ShapeTable : public ShapeMap {
 public:
  explicit ShapeTable(const Settings& settings);

  static std::size_t sizeFor(std::size_t dim);
  static std::vector<double> tabulate(const ShapeSpace& space, Job& job);

 protected:
  [[nodiscard]] AxisValues correctionAt(const SpringShape& shape) const override;

 private:
  template <std::size_t Dim>
  [[nodiscard]] AxisValues interpolate(const SpringShape& shape) const;

  std::vector<double> numbers_;
};

}  // namespace rheokin
