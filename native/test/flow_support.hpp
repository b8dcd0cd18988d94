// A small channel whose counts of cells and points leave remainders.
#pragma once

#include "plane/gauges.hpp"
#include "registry.hpp"
#include "test/support.hpp"

namespace rheokin {

using Kind = Boundary::Kind;

inline constexpr std::size_t kColumns = 3;
inline constexpr std::size_t kRows = 3;
inline constexpr double kLength = 2;

// Walls at y = 0 and 1, of which the upper slides at `lidSpeed`, and the given kinds of ends.
inline Values channel(Kind left, Kind right, double lidSpeed) {
  constexpr std::size_t kHeight = 2 * kRows + 1;
  std::vector<double> nodes;
  std::vector<double> wallVelocity;
  for (std::size_t node = 0; node < (2 * kColumns + 1) * kHeight; ++node) {
    const std::size_t i = node / kHeight;
    const std::size_t j = node % kHeight;
    nodes.insert(nodes.end(), {kLength * i / (2 * kColumns), 1.0 * j / (2 * kRows)});
    const bool isStill = left == Kind::wall && i % (2 * kColumns) == 0;
    wallVelocity.insert(wallVelocity.end(), {j == 2 * kRows && !isStill ? lidSpeed : 0, 0});
  }
  std::vector<double> cells;
  std::vector<double> sides;
  constexpr double kAcross = 2 * kSides * kRows * (kColumns - 1);
  for (std::size_t block = 0; block < kColumns * kRows; ++block) {
    const std::size_t column = block / kRows;
    const std::size_t row = block % kRows;
    const double a = 2.0 * (column * kHeight + row);
    const double b = a + 2 * kHeight;
    cells.insert(cells.end(), {a, b, b + 2, (a + b) / 2, b + 1, (a + b) / 2 + 1});
    cells.insert(cells.end(), {a, b + 2, a + 2, (a + b) / 2 + 1, (a + b) / 2 + 2, a + 1});
    const double first = 2.0 * kSides * block;
    if (row == 0) sides.insert(sides.end(), {first, 0, -1});
    if (row == kRows - 1) sides.insert(sides.end(), {first + 4, 1, -1});
    if (column == 0) sides.insert(sides.end(), {first + 5, 2, first + 1 + kAcross});
    if (column == kColumns - 1) sides.insert(sides.end(), {first + 1, 3, first + 5 - kAcross});
  }
  const std::vector<double> boundaries = {
      0, 0, 0, 0, 0, 0, 0, 0, static_cast<double>(left), 1, 0, 0, static_cast<double>(right), 0, 0, 0};
  return {{"nodes", nodes},
          {"cells", cells},
          {"boundaries", boundaries},
          {"boundarySides", sides},
          {"wallVelocity", wallVelocity},
          {"stations", std::vector<double>{1.1, 0.5}},
          {"Re", 0.0},
          {"Wi", 0.2},
          {"solventViscosity", 0.25},
          {"polymerViscosity", 0.75},
          {"modulus", 0.75 / 0.2},
          {"links", 1.0},
          {"relaxationTime", 0.2},
          {"viscousShare", 0.0},
          {"alignedShare", 0.0},
          {"isRigid", 0.0},
          {"initialVelocity", std::vector<double>()},
          {"dt", 0.05},
          {"steady", 0.0},
          {"transport", "dg"},
          {"polymerDiffusivity", 0.0},
          {"ramp", 0.0},
          {"isIterated", 0.0},
          {"subdomains", std::vector<double>()},
          {"startRates", std::vector<double>()},
          {"transportTolerance", 1e-10}};
}

// Takes `steps`, and calls check(flow, job).
template <class Check>
void afterSteps(const Values& flowValues, Values fieldValues, double steps, const Check& check) {
  const Settings settings(flowValues);
  fieldValues["points"] = static_cast<double>(Mesh(settings).pointCount());
  const auto field = makeField(Settings(fieldValues));
  inJob([&](Job& job) {
    PlaneFlow flow(settings, field.get(), job);
    const std::vector<double> force(2 * flow.mesh().nodeCount());
    flow.advance(Settings({{"steps", steps}, {"force", force}, {"damping", 0.0}}), job);
    check(flow, job);
  });
}

}  // namespace rheokin
