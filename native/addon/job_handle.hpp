// What the addon's classes share: a native object that runs one background job at a time.
#pragma once

#include <napi.h>

#include <atomic>

#include "addon/background_call.hpp"
#include "addon/conversions.hpp"

namespace rheokin::addon {

// `Subject` has a Report, `report`, of its latest job. Jobs share ownership of it, so that it may be disposed
// of at any time.
template <class Handle, class Subject>
class JobHandle : public Napi::ObjectWrap<Handle> {
 public:
  using Napi::ObjectWrap<Handle>::ObjectWrap;

  // Spreads the latest values over the given arrays in turn.
  Napi::Value collect(const Napi::CallbackInfo& info) {
    return guarded(info.Env(), [&] {
      std::span<const double> rest = idle().report.values;
      for (std::size_t i = 0; i < info.Length(); ++i) {
        const std::span<double> target = viewOf(info[i], "each target");
        require(target.size() <= rest.size(), "the targets are longer than the values");
        std::copy_n(rest.begin(), target.size(), target.begin());
        rest = rest.subspan(target.size());
      }
      require(rest.empty(), "the targets are shorter than the values");
      return info.Env().Undefined();
    });
  }

  // How many values there are to collect.
  Napi::Value count(const Napi::CallbackInfo& info) {
    return guarded(info.Env(), [&] {
      return Napi::Number::New(info.Env(), static_cast<double>(idle().report.values.size()));
    });
  }

  Napi::Value progress(const Napi::CallbackInfo& info) {
    return Napi::Number::New(info.Env(), job_ ? job_->progress() : 0);
  }

  void dispose(const Napi::CallbackInfo& /*info*/) {
    if (job_) job_->cancel();
    shared_.reset();
  }

 protected:
  void readThreads(const Settings& settings) {
    threads_ = static_cast<int>(settings.count("threads", 1, 1e6));
  }

  Subject& idle() {
    require(shared_ != nullptr, "the field has been disposed of");
    require(!shared_->isBusy, "the field is still busy with the previous call");
    return shared_->subject;
  }

  template <class Work>
  Napi::Promise start(Napi::Env env, Work work) {
    idle();
    shared_->isBusy = true;
    job_ = std::make_shared<Job>(threads_);
    return callInBackground(env, job_, [shared = shared_, work = std::move(work)](Job& job) -> Delivery {
      const auto release = [](Shared* held) { held->isBusy = false; };
      const std::unique_ptr<Shared, decltype(release)> lease(shared.get(), release);
      work(shared->subject, job);
      const Report& report = shared->subject.report;
      const Report summary = {
          {},         report.error,   report.steps, report.rejectedMoves, report.growthRate,
          report.log, report.symptoms};
      return [summary](Napi::Env env) { return toObject(env, summary); };
    });
  }

 private:
  struct Shared {
    Subject subject;
    std::atomic<bool> isBusy = false;
  };

  std::shared_ptr<Shared> shared_ = std::make_shared<Shared>();
  std::shared_ptr<Job> job_;
  int threads_ = 1;
};

}  // namespace rheokin::addon
