// The grids on which a density is reported. Values belong to the centres of the cells, row after row.
#pragma once

#include <array>
#include <numbers>
#include <optional>

#include "core/settings.hpp"

namespace rheokin {

// Directions. Settings: cells, the number in half a turn. Columns are azimuths about z, from x. On the
// sphere, rows are polar angles from z.
struct SphereGrid {
  SphereGrid(const Settings& settings, std::size_t dimensions)
      : dim(dimensions),
        columns(2 * settings.count("cells", 2, 4096)),
        rows(dim == 3 ? columns / 2 : 1),
        spacing(2 * std::numbers::pi / static_cast<double>(columns)) {}

  [[nodiscard]] double azimuth(std::size_t column) const {
    return (static_cast<double>(column) + 0.5) * spacing;
  }
  [[nodiscard]] double polarAngle(std::size_t row) const {
    return dim == 3 ? azimuth(row) : std::numbers::pi / 2;
  }
  [[nodiscard]] std::array<double, 3> direction(std::size_t row, std::size_t column) const {
    const double radius = std::sin(polarAngle(row));
    const double height = dim == 3 ? std::cos(polarAngle(row)) : 0;
    return {radius * std::cos(azimuth(column)), radius * std::sin(azimuth(column)), height};
  }
  [[nodiscard]] std::size_t cellOf(double x, double y, double z) const {
    const auto column = static_cast<std::size_t>((std::atan2(y, x) + 2 * std::numbers::pi) / spacing);
    const auto row = static_cast<std::size_t>(std::acos(std::clamp(z, -1.0, 1.0)) / spacing);
    return std::min(row, rows - 1) * columns + column % columns;
  }
  [[nodiscard]] double wholeArea() const { return (dim == 3 ? 4 : 2) * std::numbers::pi; }
  [[nodiscard]] double cellArea(std::size_t row) const {
    return dim == 3 ? 2 * spacing * std::sin(spacing / 2) * std::sin(polarAngle(row)) : spacing;
  }

  std::size_t dim;
  std::size_t columns;
  std::size_t rows;
  double spacing;
};

// Connectors. Settings: cells along a side; reach, the half of that side; and isProjected, on the xy plane.
// Columns follow x, rows y and layers z.
struct SquareGrid {
  SquareGrid(const Settings& settings, std::size_t dim, bool mayHaveLayers = false)
      : columns(settings.count("cells", 2, 4096)),
        rows(dim > 1 ? columns : 1),
        layers(dim > 2 && !settings.flag("isProjected") ? columns : 1),
        reach(settings.number("reach", 1e-100, 1e100)),
        spacing(2 * reach / static_cast<double>(columns)) {
    require(layers == 1 || mayHaveLayers, "this method gives only the projected density");
  }

  // The y and z of a line of cells along x.
  [[nodiscard]] std::array<double, 2> placeOfLine(std::size_t line) const {
    return {rows > 1 ? centre(line % rows) : 0, layers > 1 ? centre(line / rows) : 0};
  }
  [[nodiscard]] double centre(std::size_t index) const {
    return (static_cast<double>(index) + 0.5) * spacing - reach;
  }
  [[nodiscard]] std::optional<std::size_t> cellOf(double x, double y) const {
    if (!(std::abs(x) < reach && std::abs(y) < reach)) return std::nullopt;
    const auto indexOf = [&](double place, std::size_t count) {
      return std::min(static_cast<std::size_t>((place + reach) / spacing), count - 1);
    };
    return indexOf(y, rows) * columns + indexOf(x, columns);
  }

  std::size_t columns;
  std::size_t rows;
  std::size_t layers;
  double reach;
  double spacing;
};

}  // namespace rheokin
