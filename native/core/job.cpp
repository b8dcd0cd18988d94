#include "core/job.hpp"

#include <omp.h>

#include <algorithm>
#include <chrono>
#include <exception>
#include <tuple>

#include "core/failure.hpp"
#include "core/thread_budget.hpp"

namespace rheokin {
namespace {

using Clock = std::chrono::steady_clock;

// How long a thread keeps its token while others wait.
constexpr auto kTimeSlice = std::chrono::milliseconds(4);

// About a millisecond's worth. On a loaded machine a team can wait that long for a member to be scheduled.
constexpr double kOperationsWorthThreads = 2e7;

thread_local Clock::time_point sliceStart;

// Of the failures in a team, keeps the one that a single thread would have met first.
class FirstFailure {
 public:
  void record(std::size_t task) {
    const std::lock_guard lock(mutex_);
    if (error_ && task_ < task) return;
    error_ = std::current_exception();
    task_ = task;
  }

  void rethrow() const {
    if (error_) std::rethrow_exception(error_);
  }

 private:
  std::mutex mutex_;
  std::exception_ptr error_;
  std::size_t task_ = 0;
};

}  // namespace

void Job::run(const std::function<void()>& work) {
  ThreadBudget& budget = ThreadBudget::shared();
  budget.acquire();
  sliceStart = Clock::now();
  try {
    checkpoint();
    work();
  } catch (...) {
    budget.release();
    throw;
  }
  budget.release();
}

void Job::checkpoint() const {
  if (cancelled_.load(std::memory_order_relaxed)) throw Failure(Failure::Kind::cancelled, "cancelled");
  ThreadBudget& budget = ThreadBudget::shared();
  if (budget.hasWaiters() && Clock::now() - sliceStart > kTimeSlice) {
    budget.release();
    budget.acquire();
    sliceStart = Clock::now();
  }
}

Tape::Values Job::valuesOnce(const std::function<Tape::Values()>& deed) const {
  return tape_ != nullptr ? tape_->once(deed) : deed();
}

double Job::numberOnce(const std::function<double()>& deed) const {
  return valuesOnce([&] { return Tape::Values{deed()}; }).at(0);
}

void Job::once(const std::function<void()>& deed) const {
  std::ignore = valuesOnce([&] {
    deed();
    return Tape::Values{};
  });
}

void Job::parallelFor(std::size_t count, double operations,
                      const std::function<void(std::size_t)>& task) const {
  const std::size_t threads = operations < kOperationsWorthThreads ? 1 : threads_;
  std::atomic<std::size_t> next = 0;
  while (next < count) {
    checkpoint();
    const int wanted = static_cast<int>(std::min(threads, count - next)) - 1;
    const int helpers = wanted > 0 && omp_in_parallel() == 0 ? ThreadBudget::shared().acquireIdle(wanted) : 0;
    if (helpers == 0) {
      task(next++);
    } else {
      runTeam(helpers, next, count, task);
    }
  }
}

// The team breaks up when the tasks run out or another job wants a core. Each member returns its token
// before the closing barrier, so that no token is ever held by a thread that waits.
void Job::runTeam(int helpers, std::atomic<std::size_t>& next, std::size_t count,
                  const std::function<void(std::size_t)>& task) const {
  ThreadBudget& budget = ThreadBudget::shared();
  FirstFailure failure;
#pragma omp parallel num_threads(helpers + 1)
  {
    // OMP_THREAD_LIMIT may grant a smaller team than was asked for.
    if (omp_get_thread_num() == 0) {
      for (int absent = omp_get_num_threads(); absent <= helpers; ++absent) budget.release();
    }
    while (!budget.hasWaiters()) {
      const std::size_t index = next++;
      if (index >= count) break;
      try {
        checkpoint();
        task(index);
      } catch (...) {
        failure.record(index);
        next = count;
      }
    }
    budget.release();
  }
  budget.acquire();
  sliceStart = Clock::now();
  failure.rethrow();
}

}  // namespace rheokin
