// The cores that all jobs of the process share, worker threads' jobs included.
#pragma once

#include <atomic>
#include <condition_variable>
#include <deque>
#include <mutex>

namespace rheokin {

// A first-come, first-served semaphore. A thread computes only while it holds one of its tokens.
class ThreadBudget {
 public:
  // Holds RHEOKIN_THREADS tokens, or one for each core that the process may use.
  static ThreadBudget& shared();

  [[nodiscard]] int size() const { return size_; }
  [[nodiscard]] bool hasWaiters() const { return waiting_.load(std::memory_order_relaxed) > 0; }

  void acquire();
  // Takes up to `wanted` tokens without waiting, and returns how many it took.
  int acquireIdle(int wanted);
  void release();

 private:
  struct Waiter {
    std::condition_variable wake;
    bool granted = false;
  };

  explicit ThreadBudget(int size) : size_(size), idle_(size) {}

  int size_;
  int idle_;
  std::atomic<int> waiting_ = 0;
  std::mutex mutex_;
  std::deque<Waiter*> queue_;
};

}  // namespace rheokin
