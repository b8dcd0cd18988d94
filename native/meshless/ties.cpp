#include "meshless/ties.hpp"

#include <map>

namespace rheokin {
namespace {

// For each corner: the subdomains around it, and whether their own wall or axis holds psi there.
std::map<Index, std::map<std::size_t, bool>> subdomainsAtCorners(const Mesh& mesh,
                                                                 std::span<const double> owners) {
  using Kind = Boundary::Kind;
  std::map<Index, std::map<std::size_t, bool>> around;
  for (std::size_t side = 0; side < kSides * mesh.cellCount(); ++side) {
    const bool isOuter = mesh.boundaryOf(side) != Mesh::kNone;
    const Kind kind = isOuter ? mesh.boundaries()[mesh.boundaryOf(side)].kind : Kind::outflow;
    for (const std::size_t end : {0, 1}) {
      bool& isHeld = around[mesh.sideNodes(side)[end]][static_cast<std::size_t>(owners[side / kSides])];
      isHeld = isHeld || kind == Kind::wall || kind == Kind::symmetry;
    }
  }
  return around;
}

}  // namespace

std::vector<Ties> tiesBetween(const Mesh& mesh, std::span<const double> owners) {
  const auto cellCount = static_cast<double>(mesh.cellCount());
  require(owners.size() == mesh.cellCount() &&
              std::ranges::all_of(owners, [&](double owner) { return owner >= 0 && owner < cellCount; }),
          "each cell needs a subdomain");
  const auto ownerOf = [&](std::size_t side) { return static_cast<std::size_t>(owners[side / kSides]); };
  std::vector<Ties> ties(static_cast<std::size_t>(std::ranges::max(owners)) + 1);
  std::size_t count = 0;
  const auto addCondition = [&](Ties& one, Ties& other) {
    one.conditions.push_back(count);
    one.signs.push_back(1);
    other.conditions.push_back(count++);
    other.signs.push_back(-1);
  };
  for (std::size_t side = 0; side < kSides * mesh.cellCount(); ++side) {
    Ties& own = ties[ownerOf(side)];
    if (side % kSides == 0) own.cells.push_back(side / kSides);
    if (mesh.opposite(side) == Mesh::kNone || ownerOf(mesh.opposite(side)) <= ownerOf(side)) continue;
    Ties& other = ties[ownerOf(mesh.opposite(side))];
    own.sides.push_back(side);
    other.sides.push_back(side);
    for (Index i = 0; i < kTiesOfSide; ++i) addCondition(own, other);
  }
  // The rest are tied to one, so that no condition follows from others.
  for (const auto& [node, around] : subdomainsAtCorners(mesh, owners)) {
    const auto anchor = std::ranges::max_element(around, {}, [](const auto& entry) { return entry.second; });
    for (const auto& [owner, isHeld] : around) {
      if (isHeld || owner == anchor->first) continue;
      ties[anchor->first].corners.push_back(node);
      ties[owner].corners.push_back(node);
      addCondition(ties[anchor->first], ties[owner]);
    }
  }
  return ties;
}

}  // namespace rheokin
