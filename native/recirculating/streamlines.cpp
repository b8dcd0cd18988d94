#include "recirculating/streamlines.hpp"

#include <numeric>

namespace rheokin {
namespace {

constexpr std::size_t kDivisions = 4;
constexpr std::size_t kFacets = kDivisions * kDivisions;
// A cell's facets are ranked by their level, and each quarter of them must have a streamline.
constexpr std::size_t kBands = 4;
constexpr std::size_t kNoFacet = SIZE_MAX;

// The facets of the reference triangle. Edge i of each runs anticlockwise from its corner i.
struct Facets {
  // The facet beyond an edge; or else the side of the cell that the edge is on, and its place along it.
  struct Beyond {
    std::size_t facet = kNoFacet;
    std::size_t side = 0;
    std::size_t place = 0;
  };

  Facets() {
    const auto at = [](std::size_t i, std::size_t j) -> Place { return Place(i, j) / kDivisions; };
    for (std::size_t j = 0; j < kDivisions; ++j) {
      for (std::size_t i = 0; i + j < kDivisions; ++i) {
        corners.push_back({at(i, j), at(i + 1, j), at(i, j + 1)});
        if (i + j + 1 < kDivisions) corners.push_back({at(i + 1, j), at(i + 1, j + 1), at(i, j + 1)});
      }
    }
    for (std::size_t edge = 0; edge < kSides * kFacets; ++edge) link(edge);
  }

  [[nodiscard]] Place middleOf(std::size_t edge) const {
    return (corners[edge / kSides][edge % kSides] + corners[edge / kSides][(edge + 1) % kSides]) / 2;
  }

  void link(std::size_t edge) {
    for (std::size_t other = 0; other < kSides * kFacets; ++other) {
      if (other != edge && middleOf(other) == middleOf(edge)) beyond[edge].facet = other / kSides;
    }
    for (std::size_t side = 0; side < kSides; ++side) {
      for (std::size_t place = 0; place < kDivisions; ++place) {
        if (placeOnSide(side, (static_cast<double>(place) + 0.5) / kDivisions) != middleOf(edge)) continue;
        beyond[edge] = {kNoFacet, side, place};
        onSide[side][place] = edge / kSides;
      }
    }
  }

  std::vector<std::array<Place, kCorners>> corners;
  std::array<Beyond, kSides * kFacets> beyond;
  std::array<std::array<std::size_t, kDivisions>, kSides> onSide{};
};

// A facet's number is kFacets × its cell, plus its own.
class Contours {
 public:
  Contours(const Mesh& mesh, const Column& psi)
      : mesh_(mesh),
        values_(kFacets * mesh.cellCount()),
        ranked_(values_.size()),
        bands_(values_.size()),
        isCovered_(kBands * mesh.cellCount()) {
    for (std::size_t facet = 0; facet < values_.size(); ++facet) {
      for (Index corner = 0; corner < Index{kCorners}; ++corner) {
        const Weights shapes = nodeShapes(facets_.corners[facet % kFacets][corner]);
        values_[facet](corner) =
            psi(mesh.cell(facet / kFacets)).dot(Eigen::Map<const Column>(shapes.data(), kCellNodes));
      }
    }
    std::iota(ranked_.begin(), ranked_.end(), 0);
    for (std::size_t first = 0; first < ranked_.size(); first += kFacets)
      std::ranges::stable_sort(std::span(ranked_).subspan(first, kFacets), {},
                               [&](std::size_t facet) { return levelOf(facet); });
    for (std::size_t rank = 0; rank < ranked_.size(); ++rank)
      bands_[ranked_[rank]] = rank / (kFacets / kBands);
  }

  std::vector<Streamline> cover(std::vector<std::size_t>& seeds, const Job& job) {
    std::vector<Streamline> lines;
    const auto addLine = [&](std::size_t seed) {
      job.checkpoint();
      if (Streamline line = trace(seed); !line.empty()) lines.push_back(std::move(line));
    };
    for (const std::size_t seed : seeds) addLine(seed);
    for (std::size_t band = 0; band < isCovered_.size(); ++band) {
      if (isCovered_[band]) continue;
      // The outer bands start from their outer halves, so that the streamlines span the cell.
      const std::size_t seed = ranked_[band * (kFacets / kBands) + (band % kBands < kBands / 2 ? 1 : 2)];
      if (std::ranges::find(seeds, seed) == seeds.end()) addLine(seeds.emplace_back(seed));
    }
    return lines;
  }

 private:
  [[nodiscard]] double levelOf(std::size_t facet) const {
    return values_[facet].dot(Eigen::Vector3d(0.331, 0.333, 0.336));
  }

  [[nodiscard]] std::size_t beyond(std::size_t facet, std::size_t edge) const {
    const auto [own, side, place] = facets_.beyond[kSides * (facet % kFacets) + edge];
    if (own != kNoFacet) return facet - facet % kFacets + own;
    const std::int32_t opposite = mesh_.opposite(kSides * (facet / kFacets) + side);
    if (opposite == Mesh::kNone) return kNoFacet;
    return kFacets * (opposite / kSides) + facets_.onSide[opposite % kSides][kDivisions - 1 - place];
  }

  // A streamline covers the band of a facet only if its own level belongs to that band.
  void noteCrossing(std::size_t facet, double level) {
    const std::size_t band = bands_[facet];
    const auto meanAt = [&](std::size_t rank) {
      return (levelOf(ranked_[rank - 1]) + levelOf(ranked_[rank])) / 2;
    };
    const bool isAbove = band % kBands == 0 || level >= meanAt(band * (kFacets / kBands));
    const bool isBelow = (band + 1) % kBands == 0 || level <= meanAt((band + 1) * (kFacets / kBands));
    if (isAbove && isBelow) isCovered_[band] = true;
  }

  // The higher values are on the left of the flow. A line that does not close is empty.
  Streamline trace(std::size_t start) {
    const double level = levelOf(start);
    Streamline line;
    for (std::size_t facet = start; line.empty() || facet != start;) {
      if (facet == kNoFacet || line.size() > values_.size()) return {};
      const Eigen::Vector3d height = values_[facet].array() - level;
      const auto& corners = facets_.corners[facet % kFacets];
      StreamLeg& leg = line.emplace_back(StreamLeg{facet / kFacets, Place::Zero(), Place::Zero()});
      std::size_t next = kNoFacet;
      for (Index from = 0; from < Index{kSides}; ++from) {
        const Index to = (from + 1) % Index{kSides};
        if ((height(from) < 0) == (height(to) < 0)) continue;
        const Place crossing =
            corners[from] + height(from) / (height(from) - height(to)) * (corners[to] - corners[from]);
        (height(from) < 0 ? leg.to : leg.from) = crossing;
        if (height(from) < 0) next = beyond(facet, from);
      }
      noteCrossing(std::exchange(facet, next), level);
    }
    return line;
  }

  const Mesh& mesh_;
  Facets facets_;
  std::vector<Eigen::Vector3d> values_;  // at the corners of each facet
  std::vector<std::size_t> ranked_;      // within each cell
  std::vector<std::size_t> bands_;
  std::vector<bool> isCovered_;
};

}  // namespace

std::vector<Streamline> coveringStreamlines(const Mesh& mesh, const Column& psi,
                                            std::vector<std::size_t>& seeds, const Job& job) {
  return Contours(mesh, psi).cover(seeds, job);
}

}  // namespace rheokin
