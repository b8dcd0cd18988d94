#pragma once

#include <sys/mman.h>

#include <cstdlib>
#include <memory>
#include <new>
#include <type_traits>

#include "core/simd.hpp"

namespace rheokin {

// An aligned array that is not initialised, so that its pages are first touched by work that can be
// cancelled. A large one asks for huge pages: on a virtual machine, faulting in small ones can take as
// long as the arithmetic.
template <class T>
class LargeBuffer {
  static_assert(std::is_trivially_destructible_v<T>);

 public:
  LargeBuffer() = default;

  explicit LargeBuffer(std::size_t count) {
    constexpr std::size_t kHugePage = 2U << 20U;
    const std::size_t alignment = count * sizeof(T) >= kHugePage / 2 ? kHugePage : 64;
    const std::size_t bytes = ceilDivide(count * sizeof(T) + 1, alignment) * alignment;
    data_.reset(static_cast<T*>(std::aligned_alloc(alignment, bytes)));
    if (!data_) throw std::bad_alloc();
#ifdef MADV_HUGEPAGE
    if (alignment == kHugePage) madvise(data_.get(), bytes, MADV_HUGEPAGE);
#endif
  }

  [[nodiscard]] T* data() const { return data_.get(); }
  T& operator[](std::size_t index) const { return data_.get()[index]; }

 private:
  struct Free {
    void operator()(T* memory) const { std::free(memory); }
  };

  std::unique_ptr<T, Free> data_;
};

}  // namespace rheokin
