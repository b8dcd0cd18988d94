// The conditions that make the stream function and its slope continuous from one subdomain to the next.
#pragma once

#include "flow/mesh.hpp"

namespace rheokin {

// On a shared side: two moments of psi, and three of its normal slope. The values at its ends are corners.
inline constexpr Index kTiesOfSide = 5;

// One subdomain's share. A condition says that a trace of one subdomain, less that of another, is 0.
struct Ties {
  std::vector<std::size_t> cells;
  std::vector<std::size_t> sides;  // as the earlier of the two subdomains has them
  std::vector<Index> corners;
  // For the traces of the sides, and then of the corners.
  std::vector<std::size_t> conditions;
  std::vector<double> signs;
};

// `owners` has the subdomain of each cell, counted from 0.
std::vector<Ties> tiesBetween(const Mesh& mesh, std::span<const double> owners);

}  // namespace rheokin
