#include <algorithm>
#include <future>
#include <vector>

#include "core/failure.hpp"
#include "core/runner_pool.hpp"
#include "core/thread_budget.hpp"
#include "test/support.hpp"

namespace rheokin {

constexpr double kMuchWork = 1e12;

TEST_CASE("concurrent jobs run every task once, and keep within the thread budget") {
  std::atomic<int> running = 0;
  std::atomic<bool> wasExceeded = false;
  std::vector<std::future<bool>> outcomes;
  for (int i = 0; i < 40; ++i) {
    auto task = std::make_shared<std::packaged_task<bool()>>([&] {
      std::vector<int> visits(2000);
      const auto visit = [&](std::size_t index) {
        if (++running > ThreadBudget::shared().size()) wasExceeded = true;
        for (volatile int spin = 0; spin < 2000;) spin = spin + 1;
        ++visits[index];
        --running;
      };
      inJob([&](Job& job) { job.parallelFor(visits.size(), kMuchWork, visit); }, 8);
      return std::count(visits.begin(), visits.end(), 1) == std::ssize(visits);
    });
    outcomes.push_back(task->get_future());
    runInBackground([task] { (*task)(); });
  }
  for (auto& outcome : outcomes) CHECK(outcome.get());
  CHECK(!wasExceeded);
}

TEST_CASE("a failure or a cancellation ends a loop, and returns its tokens") {
  const auto failing = [](Job& job) {
    job.parallelFor(100, kMuchWork,
                    [](std::size_t index) { require(index < 50, index == 50 ? "first" : "later"); });
  };
  CHECK_THROWS_WITH(inJob(failing), "first");
  const auto cancelling = [](Job& job) {
    job.parallelFor(1U << 30U, kMuchWork, [&](std::size_t) { job.cancel(); });
  };
  CHECK_THROWS_WITH(inJob(cancelling), "cancelled");

  ThreadBudget& budget = ThreadBudget::shared();
  for (int token = 0; token < budget.size(); ++token) budget.acquire();
  CHECK(budget.acquireIdle(1) == 0);
  for (int token = 0; token < budget.size(); ++token) budget.release();
}

}  // namespace rheokin
