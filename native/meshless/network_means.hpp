// What a subdomain keeps of a network: its means over cells and over sides.
//
// Values at the few points of a cell would not integrate the splines well enough. The errors act as false
// forces, and even Poiseuille flow, which the polynomial holds, would be off by a per cent.
#pragma once

#include <functional>

#include "meshless/spline_network.hpp"

namespace rheokin {

// Against a stress that is quadratic along a side, the work of a jump in psi is set by three moments of its
// normal slope, two of psi, and its values at the ends. Those are the conditions, as in Morley's element.
inline constexpr Index kSideMoments = 3;

// The nearest quadratics in each of these straight cells, at the cells' points.
SplineNetwork::Derivatives meansOverCells(const SplineNetwork& network, const Mesh& mesh,
                                          std::span<const std::size_t> cells);
// The means times the Legendre polynomials up to degree 2, over each side in turn.
SplineNetwork::Derivatives meansOverSides(const SplineNetwork& network, const Mesh& mesh,
                                          std::span<const std::size_t> sides);
// Four rows for each side: the first two of those moments of the network itself, and its values at the end
// and the start.
inline constexpr Index kSideValues = 4;
Dense valuesOnSides(const SplineNetwork& network, const Mesh& mesh, std::span<const std::size_t> sides);
// The moments of any function of the share of a side.
Eigen::Vector3d momentsOf(const std::function<double(double)>& valueAt);

}  // namespace rheokin
