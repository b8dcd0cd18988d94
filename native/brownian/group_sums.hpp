// Sums over each group of paths, for the mean field that the group feels.
#pragma once

#include "core/job.hpp"
#include "core/wide.hpp"

namespace rheokin {

// A stripe is the bundles whose lanes hold the same groups. A field is one stripe of one member.
struct GroupLayout {
  std::size_t members;
  std::size_t bundles;
  std::size_t groups;  // a power of two

  [[nodiscard]] std::size_t stripes() const { return ceilDivide(groups, Wide::kLanes); }
  [[nodiscard]] std::size_t fields() const { return members * stripes(); }
  [[nodiscard]] std::size_t fieldOf(std::size_t member, std::size_t bundle) const {
    return member * stripes() + (bundle & (stripes() - 1));
  }

  // Calls use(field, sums), where each lane of the sums has those of its whole group.
  // sumOver(member, first, end) gives an array of sums over every stripes()-th bundle in a range. They are
  // taken over slabs of a fixed size and then added in order, whatever the number of threads.
  template <class SumOver, class Use>
  void sum(const Job& job, double operations, const SumOver& sumOver, const Use& use) const {
    const std::size_t slabBundles = 256 * stripes();
    const std::size_t slabs = ceilDivide(bundles, slabBundles);
    const auto sumSlab = [&](std::size_t field, std::size_t slab) {
      const std::size_t end = std::min(bundles, (slab + 1) * slabBundles);
      return sumOver(field / stripes(), slab * slabBundles + field % stripes(), end);
    };
    AlignedVector<decltype(sumSlab(0, 0))> later(fields() * (slabs - 1));
    job.parallelFor(later.size(), operations, [&](std::size_t task) {
      later[task] = sumSlab(task / (slabs - 1), 1 + task % (slabs - 1));
    });
    job.parallelFor(fields(), operations / static_cast<double>(slabs), [&](std::size_t field) {
      auto total = sumSlab(field, 0);
      for (std::size_t i = 0; i < total.size(); ++i) {
        for (std::size_t slab = 0; slab + 1 < slabs; ++slab) total[i] += later[field * (slabs - 1) + slab][i];
        shareLanes(total[i]);
      }
      use(field, total);
    });
  }

  // Lanes that are a multiple of the number of groups apart share one.
  void shareLanes(Wide& total) const {
    for (std::size_t lane = groups; lane < Wide::kLanes; ++lane)
      total.lane(lane % groups) += total.lane(lane);
    for (std::size_t lane = groups; lane < Wide::kLanes; ++lane) total.lane(lane) = total.lane(lane % groups);
  }
};

}  // namespace rheokin
