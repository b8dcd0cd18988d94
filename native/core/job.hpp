// One piece of native work: its threads, its progress and its cancellation.
#pragma once

#include <atomic>
#include <cstddef>
#include <functional>

#include "core/tape.hpp"

namespace rheokin {

class Job {
 public:
  // Only a job with a tape can pause.
  explicit Job(int threads, Tape* tape = nullptr) : threads_(threads), tape_(tape) {}

  // Runs `work` on this thread as soon as the thread budget has room.
  void run(const std::function<void()>& work);

  // Throws if the job is cancelled, and lets waiting jobs take a turn.
  // Kernels call it every few milliseconds, from any of the job's threads.
  void checkpoint() const;

  // Runs task(0) ... task(count - 1) on this thread and on any idle cores. Tasks write to separate
  // memory, and their bounds never depend on the thread count, so neither do their results.
  // `operations` is a rough count for all the tasks together, by which small loops stay on one thread.
  void parallelFor(std::size_t count, double operations, const std::function<void(std::size_t)>& task) const;

  // The deeds of core/tape.hpp, which give nothing, one number, or several.
  void once(const std::function<void()>& deed) const;
  [[nodiscard]] double numberOnce(const std::function<double()>& deed) const;
  [[nodiscard]] Tape::Values valuesOnce(const std::function<Tape::Values()>& deed) const;

  void cancel() { cancelled_ = true; }
  void setProgress(double fraction) { progress_.store(fraction, std::memory_order_relaxed); }
  [[nodiscard]] double progress() const { return progress_.load(std::memory_order_relaxed); }

 private:
  void runTeam(int helpers, std::atomic<std::size_t>& next, std::size_t count,
               const std::function<void(std::size_t)>& task) const;

  int threads_;
  Tape* tape_;
  std::atomic<bool> cancelled_ = false;
  std::atomic<double> progress_ = 0;
};

}  // namespace rheokin
