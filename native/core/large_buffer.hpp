// Memory for large arrays. On a virtual machine, faulting in fresh small pages can take as long as the
// arithmetic on them, so it asks for huge pages and reuses the last block freed.
#pragma once

#include <memory>
#include <type_traits>

#include "core/simd.hpp"

namespace rheokin {

struct LargeRelease {
  std::size_t bytes = 0;

  void operator()(void* memory) const;
};

using LargeMemory = std::unique_ptr<void, LargeRelease>;

LargeMemory allocateLarge(std::size_t bytes);

// An aligned array that is not initialised, so that its pages are first touched by work that can be
// cancelled.
template <class T>
class LargeBuffer {
  static_assert(std::is_trivially_destructible_v<T>);

 public:
  LargeBuffer() = default;
  explicit LargeBuffer(std::size_t count) : memory_(allocateLarge(count * sizeof(T))) {}

  [[nodiscard]] T* data() const { return static_cast<T*>(memory_.get()); }
  T& operator[](std::size_t index) const { return data()[index]; }

 private:
  LargeMemory memory_;
};

}  // namespace rheokin
