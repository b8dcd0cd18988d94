// The weight of each cohort in the orientation, for a number of tubes that each have their own retraction.
#pragma once

#include <functional>

#include "core/large_buffer.hpp"
#include "melt/cohort_grid.hpp"
#include "melt/tube_survival.hpp"

namespace rheokin {

// With exact survival, a tube keeps the integral of K over the births that each slot stands for. With frozen
// survival it keeps nothing, as if its retraction had never changed.
class CohortWeights {
 public:
  // The memory of a tube is padded to a multiple of `padding` numbers.
  CohortWeights(std::size_t slots, std::size_t modes, bool isFrozen, std::size_t padding);

  [[nodiscard]] std::size_t memorySize() const { return memorySize_; }
  [[nodiscard]] double* memoryOf(std::size_t tube) const { return &memory_[tube * memorySize_]; }

  void allocate(std::size_t tubes);
  void keepState(Archive& archive);
  void record(const CohortGrid::Birth& birth);
  void step(const CohortGrid& grid, std::span<const double> retractions, double dt, const Job& job);
  // Calls use(tube, weights), with the weights as CohortGrid lays them out.
  void weigh(const CohortGrid& grid, std::span<const double> retractions, const Job& job,
             const std::function<void(std::size_t, std::span<double>)>& use);

 private:
  [[nodiscard]] Eigen::Map<Dense> integralsOf(std::size_t tube) const {
    return {memoryOf(tube), static_cast<Index>(slots_), static_cast<Index>(modes_)};
  }

  std::size_t slots_;
  std::size_t modes_;
  bool isFrozen_;
  std::size_t memorySize_;
  std::size_t tubes_ = 0;
  TubeSurvival survival_{1};
  LargeBuffer<double> memory_;
};

}  // namespace rheokin
