// The time that a part of the work has taken. It is only reported: no result depends on it.
#pragma once

#include <chrono>

namespace rheokin {

class Stopwatch {
 public:
  template <class Work>
  void time(const Work& work) {
    const auto start = std::chrono::steady_clock::now();
    work();
    total_ += std::chrono::steady_clock::now() - start;
  }

  [[nodiscard]] double seconds() const { return total_.count(); }

 private:
  std::chrono::duration<double> total_{};
};

}  // namespace rheokin
