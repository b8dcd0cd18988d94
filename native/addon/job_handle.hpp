// What the addon's classes share: a native object that runs one background job at a time.
#pragma once

#include <napi.h>

#include <atomic>
#include <optional>

#include "addon/background_call.hpp"
#include "addon/conversions.hpp"

namespace rheokin::addon {

// `Subject` has a Report, `report`, of its latest job. Jobs share ownership of it, so that it may be disposed
// of at any time. One that can be resumed also has keepState(archive, job).
template <class Handle, class Subject>
class JobHandle : public Napi::ObjectWrap<Handle> {
 public:
  using Napi::ObjectWrap<Handle>::ObjectWrap;

  // Defines the class with its own methods, and those that every handle has.
  static Napi::Function defineWith(Napi::Env env, const char* name,
                                   std::vector<Napi::ClassPropertyDescriptor<Handle>> methods) {
    methods.push_back(Handle::InstanceMethod("collect", &Handle::collect));
    methods.push_back(Handle::InstanceMethod("count", &Handle::count));
    methods.push_back(Handle::InstanceMethod("progress", &Handle::progress));
    methods.push_back(Handle::InstanceMethod("dispose", &Handle::dispose));
    if constexpr (requires { &Subject::keepState; }) {
      methods.push_back(Handle::InstanceMethod("allowPauses", &Handle::allowPauses));
      methods.push_back(Handle::InstanceMethod("pause", &Handle::pause));
      methods.push_back(Handle::InstanceMethod("save", &Handle::save));
      methods.push_back(Handle::InstanceMethod("restore", &Handle::restore));
    }
    return Handle::DefineClass(env, name, methods);
  }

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

  // From then on, an `advance` ends with the code "paused" soon after `pause`. The same call goes on with it.
  void allowPauses(const Napi::CallbackInfo& /*info*/) { canPause_ = true; }

  void pause(const Napi::CallbackInfo& /*info*/) {
    if (shared_) shared_->tape.requestPause();
  }

  // Its values are the state, with any call that has paused.
  Napi::Value save(const Napi::CallbackInfo& info) {
    return guarded(info.Env(), [&] { return archiveWith(info.Env(), std::nullopt); });
  }

  // Takes what `save` gave for the same settings.
  Napi::Value restore(const Napi::CallbackInfo& info) {
    return guarded(info.Env(), [&] { return archiveWith(info.Env(), toNumbers(info[0], "state")); });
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
  Napi::Promise start(Napi::Env env, Work work, bool mayPause = false) {
    idle();
    shared_->isBusy = true;
    Tape* tape = mayPause && canPause_ ? &shared_->tape : nullptr;
    if (tape != nullptr) tape->rewind();
    job_ = std::make_shared<Job>(threads_, tape);
    return callInBackground(
        env, job_, [shared = shared_, tape, work = std::move(work)](Job& job) -> Delivery {
          const auto release = [](Shared* held) { held->isBusy = false; };
          const std::unique_ptr<Shared, decltype(release)> lease(shared.get(), release);
          work(shared->subject, job);
          if (tape != nullptr) tape->clear();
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
    Tape tape;
    std::atomic<bool> isBusy = false;
  };

  Napi::Promise archiveWith(Napi::Env env, std::optional<std::vector<double>> stored) {
    idle();
    return start(env, [tape = &shared_->tape, stored = std::move(stored)](Subject& subject, Job& job) {
      Archive archive = stored ? Archive(*stored) : Archive();
      subject.keepState(archive, job);
      tape->keepState(archive);
      subject.report = {archive.finish()};
    });
  }

  std::shared_ptr<Shared> shared_ = std::make_shared<Shared>();
  std::shared_ptr<Job> job_;
  int threads_ = 1;
  bool canPause_ = false;
};

}  // namespace rheokin::addon
