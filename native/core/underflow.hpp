#pragma once

#include <type_traits>

#ifdef __SSE__
#include <xmmintrin.h>
#endif

namespace rheokin {

// While it lives, this thread rounds subnormal results to zero, if Real is float. The entries of an inverse
// decay through that range, where some processors are a hundred times slower.
// No parallel loop may start meanwhile, since a new thread would keep the setting.
template <class Real>
class FlushedUnderflow {
#ifdef __SSE__
 public:
  FlushedUnderflow() {
    if constexpr (std::is_same_v<Real, float>) {
      before_ = _MM_GET_FLUSH_ZERO_MODE();
      _MM_SET_FLUSH_ZERO_MODE(_MM_FLUSH_ZERO_ON);
    }
  }
  ~FlushedUnderflow() {
    if constexpr (std::is_same_v<Real, float>) _MM_SET_FLUSH_ZERO_MODE(before_);
  }
  FlushedUnderflow(const FlushedUnderflow&) = delete;
  FlushedUnderflow& operator=(const FlushedUnderflow&) = delete;

 private:
  unsigned before_ = 0;
#endif
};

}  // namespace rheokin
