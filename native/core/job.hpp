// One piece of native work: its threads, its progress and its cancellation.
#pragma once

#include <atomic>
#include <cstddef>
#include <functional>

namespace rheokin {

class Job {
 public:
  explicit Job(int threads) : threads_(threads) {}

  // Runs `work` on this thread as soon as the thread budget has room.
  void run(const std::function<void()>& work);

  // Throws if the job is cancelled, and lets waiting jobs take a turn.
  // Kernels call it every few milliseconds, from any of the job's threads.
  void checkpoint() const;

  // Runs task(0) ... task(count - 1) on this thread and on any idle cores. Tasks write to separate
  // memory, and their bounds never depend on the thread count, so neither do their results.
  // `operations` is a rough count for all the tasks together, by which small loops stay on one thread.
  void parallelFor(std::size_t count, double operations, const std::function<void(std::size_t)>& task) const;

  void cancel() { cancelled_ = true; }
  void setProgress(double fraction) { progress_.store(fraction, std::memory_order_relaxed); }
  [[nodiscard]] double progress() const { return progress_.load(std::memory_order_relaxed); }

 private:
  void runTeam(int helpers, std::atomic<std::size_t>& next, std::size_t count,
               const std::function<void(std::size_t)>& task) const;

  int threads_;
  std::atomic<bool> cancelled_ = false;
  std::atomic<double> progress_ = 0;
};

}  // namespace rheokin
