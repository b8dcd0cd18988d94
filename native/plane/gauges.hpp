// What is read off a plane flow. Every quantity is first made a continuous quadratic on the mesh.
//
// The quantities are u, v, the pressure, the vorticity and the stream function; then, with a polymer, the
// xx, yy, zz and xy components of each tensor.
#pragma once

#include "flow/locator.hpp"
#include "flow/stream_function.hpp"
#include "plane/plane_flow.hpp"

namespace rheokin {

// Settings: stations, the x and y of each place to read at.
class Gauges {
 public:
  Gauges(const Settings& settings, PlaneFlow& flow, const Job& job);

  // In turn:
  //   the loads of boundary_loads.hpp
  //   the least and the greatest value of the stream function
  //   the root of the integral of the squared speed
  //   the relative change of the velocity and of the stress since the last reading, as root mean squares
  //   for each quantity: its mean, its size, its values at the stations, and if asked, those at the nodes
  std::vector<double> read(bool withNodes, const Job& job);
  void keepState(Archive& archive) { archive.keep(lastValues_); }

 private:
  // Nodes × quantities.
  [[nodiscard]] Dense nodalValues(const Job& job);
  [[nodiscard]] Column averageAtNodes(const std::function<Six(const CellBatch&)>& atPoints) const;
  [[nodiscard]] double sizeOf(const Column& values) const;
  [[nodiscard]] double velocityNorm() const;
  [[nodiscard]] double relativeChange(const Dense& values, Index first, Index count) const;

  PlaneFlow& flow_;
  StreamFunction streamFunction_;
  std::vector<Location> stations_;
  Column cellsOfNode_;
  Column meanWeights_;  // of the nodes, exact for a quadratic
  Column areaShares_;   // of the nodes, all positive
  Dense lastValues_;
};

// The index of the first station that is outside the mesh, or -1.
double firstStationOutside(const Settings& settings);

}  // namespace rheokin
