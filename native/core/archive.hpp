// The state of a solver as bytes. One function of each class both writes and reads it, so the two cannot
// drift apart. A change to what any class keeps raises STATE_LAYOUT in lib/checkpoint/file.ts.
#pragma once

#include <cstring>
#include <span>
#include <type_traits>
#include <utility>
#include <vector>

#include "core/failure.hpp"
#include "core/simd.hpp"

namespace rheokin {

class Archive {
 public:
  // For writing.
  Archive() = default;
  explicit Archive(std::span<const double> stored) : unread_(stored), isReading_(true) {}

  [[nodiscard]] bool isReading() const { return isReading_; }

  // Plain values, vectors of them, and Eigen's matrices. Reading resizes the last two.
  template <class... Values>
  void keep(Values&... values) {
    (keepOne(values), ...);
  }

  // An array whose length both sides know.
  template <class T>
  void keepArray(T* first, std::size_t count) {
    static_assert(std::is_trivially_destructible_v<T>);
    const std::size_t bytes = count * sizeof(T);
    const std::size_t words = ceilDivide(bytes, sizeof(double));
    if (words == 0) return;
    if (isReading_) {
      require(words <= unread_.size(), kMisfit);
      std::memcpy(static_cast<void*>(first), unread_.data(), bytes);
      unread_ = unread_.subspan(words);
    } else {
      written_.resize(written_.size() + words);
      std::memcpy(&written_[written_.size() - words], static_cast<const void*>(first), bytes);
    }
  }

  // What was written. After reading, it checks that nothing is left.
  std::vector<double> finish() {
    require(unread_.empty(), kMisfit);
    return std::move(written_);
  }

 private:
  static constexpr const char* kMisfit = "the stored state does not fit this solver";

  std::size_t keepCount(std::size_t count) {
    keepArray(&count, 1);
    require(!isReading_ || count <= unread_.size() * sizeof(double), kMisfit);
    return count;
  }

  template <class T>
  void keepOne(T& value) {
    if constexpr (requires { value.resize(value.rows(), value.cols()); }) {
      const auto rows = static_cast<std::ptrdiff_t>(keepCount(value.rows()));
      const auto columns = static_cast<std::ptrdiff_t>(keepCount(value.cols()));
      value.resize(rows, columns);
      keepArray(value.data(), value.size());
    } else if constexpr (requires { value.resize(value.size()); }) {
      value.resize(keepCount(value.size()));
      keepArray(value.data(), value.size());
    } else {
      keepArray(&value, 1);
    }
  }

  std::vector<double> written_;
  std::span<const double> unread_;
  bool isReading_ = false;
};

}  // namespace rheokin
