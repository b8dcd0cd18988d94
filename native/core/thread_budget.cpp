#include "core/thread_budget.hpp"

#include <omp.h>

#include <algorithm>
#include <cstdlib>

namespace rheokin {
namespace {

int configuredSize() {
  constexpr long kMostThreads = 1024;
  const char* setting = std::getenv("RHEOKIN_THREADS");
  const long requested = setting != nullptr ? std::strtol(setting, nullptr, 10) : 0;
  return requested > 0 ? static_cast<int>(std::min(requested, kMostThreads)) : omp_get_num_procs();
}

}  // namespace

ThreadBudget& ThreadBudget::shared() {
  // Never destroyed: jobs may still be running when the process exits.
  static auto* budget = new ThreadBudget(configuredSize());
  return *budget;
}

void ThreadBudget::acquire() {
  std::unique_lock lock(mutex_);
  if (idle_ > 0) {
    --idle_;
    return;
  }
  Waiter waiter;
  queue_.push_back(&waiter);
  ++waiting_;
  waiter.wake.wait(lock, [&] { return waiter.granted; });
}

int ThreadBudget::acquireIdle(int wanted) {
  const std::lock_guard lock(mutex_);
  const int taken = std::min(wanted, idle_);
  idle_ -= taken;
  return taken;
}

void ThreadBudget::release() {
  const std::lock_guard lock(mutex_);
  if (queue_.empty()) {
    ++idle_;
    return;
  }
  Waiter* next = queue_.front();
  queue_.pop_front();
  --waiting_;
  next->granted = true;
  next->wake.notify_one();
}

}  // namespace rheokin
