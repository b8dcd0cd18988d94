#include "core/runner_pool.hpp"

#include <sched.h>

#include <algorithm>
#include <thread>
#include <vector>

#include "core/thread_budget.hpp"

namespace rheokin {
namespace {

// A thread that wakes usually takes the core of the one that woke it, which here is the event loop's. Linux's
// batch policy has the same share of the processor without that. A policy that the user chose is kept.
void stopPreempting() {
#ifdef __linux__
  const sched_param priority{};
  if (sched_getscheduler(0) == SCHED_OTHER) sched_setscheduler(0, SCHED_BATCH, &priority);
#endif
}

class RunnerPool {
 public:
  void submit(std::function<void()> task) {
    const std::lock_guard lock(mutex_);
    if (queue_.size() >= idle_.size() && runners_ < mostRunners_) {
      std::thread([this] { serve(); }).detach();
      ++runners_;
    }
    queue_.push_back(std::move(task));
    // The runner that was used last still has its caches and its OpenMP team.
    if (queue_.size() <= idle_.size()) idle_[idle_.size() - queue_.size()]->notify_one();
  }

 private:
  [[noreturn]] void serve() {
    stopPreempting();
    std::condition_variable wake;
    std::unique_lock lock(mutex_);
    for (;;) {
      idle_.push_back(&wake);
      wake.wait(lock, [&] { return !queue_.empty(); });
      std::erase(idle_, &wake);
      std::function<void()> task = std::move(queue_.front());
      queue_.pop_front();
      if (!queue_.empty() && !idle_.empty()) idle_.back()->notify_one();
      lock.unlock();
      task();
      task = nullptr;
      lock.lock();
    }
  }

  // Bounds the memory that half-finished jobs can hold.
  const int mostRunners_ = std::max(32, 4 * ThreadBudget::shared().size());
  int runners_ = 0;
  std::mutex mutex_;
  std::vector<std::condition_variable*> idle_;
  std::deque<std::function<void()>> queue_;
};

}  // namespace

void runInBackground(std::function<void()> task) {
  // Never destroyed: its threads outlive every static destructor.
  static auto* pool = new RunnerPool();
  pool->submit(std::move(task));
}

}  // namespace rheokin
