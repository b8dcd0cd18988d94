#include "core/large_buffer.hpp"

#include <sys/mman.h>

#include <cstdlib>
#include <mutex>
#include <new>
#include <utility>

namespace rheokin {
namespace {

constexpr std::size_t kHugePage = 2U << 20U;
constexpr std::size_t kLeastSpareBytes = 128U << 10U;
constexpr std::size_t kMostSpareBytes = 64U << 20U;

// One freed block is kept for the next request that it can serve.
struct Spare {
  std::mutex mutex;
  void* memory = nullptr;
  std::size_t bytes = 0;
};

Spare& spare() {
  // Never destroyed: jobs may still be running when the process exits.
  static auto* instance = new Spare();
  return *instance;
}

}  // namespace

LargeMemory allocateLarge(std::size_t bytes) {
  if (bytes >= kLeastSpareBytes) {
    Spare& kept = spare();
    const std::lock_guard lock(kept.mutex);
    if (kept.bytes >= bytes) return {std::exchange(kept.memory, nullptr), {std::exchange(kept.bytes, 0)}};
  }
  const std::size_t alignment = bytes >= kHugePage / 2 ? kHugePage : 64;
  const std::size_t rounded = ceilDivide(bytes + 1, alignment) * alignment;
  void* memory = std::aligned_alloc(alignment, rounded);
  if (memory == nullptr) throw std::bad_alloc();
#ifdef MADV_HUGEPAGE
  if (alignment == kHugePage) madvise(memory, rounded, MADV_HUGEPAGE);
#endif
  return {memory, {rounded}};
}

void LargeRelease::operator()(void* memory) const {
  if (bytes >= kLeastSpareBytes && bytes <= kMostSpareBytes) {
    Spare& kept = spare();
    const std::lock_guard lock(kept.mutex);
    if (bytes > kept.bytes) {
      std::swap(memory, kept.memory);
      kept.bytes = bytes;
    }
  }
  std::free(memory);
}

}  // namespace rheokin
