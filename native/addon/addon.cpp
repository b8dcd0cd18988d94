// The addon's surface. lib/native/addon.ts declares its types.
#include <napi.h>

#include <atomic>

#include "addon/background_call.hpp"
#include "addon/conversions.hpp"
#include "core/simd.hpp"
#include "core/thread_budget.hpp"
#include "registry.hpp"

namespace rheokin::addon {
namespace {

// A field, and whether a job is using it. Jobs share ownership, so it may be disposed of at any time.
struct SharedField {
  std::unique_ptr<Field> field;
  std::atomic<bool> isBusy = false;
  // Of the latest call. They are kept because fresh memory for each step costs as much as a small step.
  Drive drive;
  Report report;
};

class FieldHandle : public Napi::ObjectWrap<FieldHandle> {
 public:
  static Napi::Function define(Napi::Env env) {
    return DefineClass(env, "Field",
                       {
                           InstanceMethod("advance", &FieldHandle::advance),
                           InstanceMethod("steady", &FieldHandle::steady),
                           InstanceMethod("readState", &FieldHandle::readState),
                           InstanceMethod("writeState", &FieldHandle::writeState),
                           InstanceMethod("collect", &FieldHandle::collect),
                           InstanceMethod("progress", &FieldHandle::progress),
                           InstanceMethod("dispose", &FieldHandle::dispose),
                       });
  }

  explicit FieldHandle(const Napi::CallbackInfo& info) : ObjectWrap(info) {
    guarded(info.Env(), [&] {
      const Settings settings = toSettings(info[0]);
      threads_ = static_cast<int>(settings.count("threads", 1, 1e6));
      shared_->field = makeField(settings);
      info.This().As<Napi::Object>().Set("rows", static_cast<double>(shared_->field->rows()));
      return info.This();
    });
  }

 private:
  Napi::Value advance(const Napi::CallbackInfo& info) {
    return guarded(info.Env(), [&] {
      const Settings timing = toSettings(info[1]);
      const std::span<const double> times = timing.numbers("times");
      const std::span<const double> kappa = viewOf(info[0], "kappa");
      Drive& drive = idleField().drive;
      drive.kappa.assign(kappa.begin(), kappa.end());
      drive.times.assign(times.begin(), times.end());
      drive.omega = timing.number("omega", 0, HUGE_VAL);
      drive.duration = timing.number("duration", 0, HUGE_VAL);
      drive.stepLimit = timing.number("stepLimit", 0, HUGE_VAL);
      drive.seeksCycle = timing.flag("seeksCycle");
      return start(info.Env(), [](SharedField& shared, Job& job) {
        shared.field->advance(shared.drive, shared.report, job);
      });
    });
  }

  Napi::Value steady(const Napi::CallbackInfo& info) {
    return guarded(info.Env(), [&] {
      return start(info.Env(), [kappa = toNumbers(info[0], "kappa")](SharedField& shared, Job& job) {
        shared.report = shared.field->steady(kappa, job);
      });
    });
  }

  Napi::Value readState(const Napi::CallbackInfo& info) {
    return guarded(info.Env(), [&] {
      return start(info.Env(),
                   [](SharedField& shared, Job& job) { shared.report = {shared.field->readState(job)}; });
    });
  }

  Napi::Value writeState(const Napi::CallbackInfo& info) {
    return guarded(info.Env(), [&] {
      return start(info.Env(), [state = toNumbers(info[0], "state")](SharedField& shared, Job& job) {
        shared.field->writeState(state, job);
        shared.report = {};
      });
    });
  }

  // Spreads the latest values over the given arrays in turn.
  Napi::Value collect(const Napi::CallbackInfo& info) {
    return guarded(info.Env(), [&] {
      std::span<const double> rest = idleField().report.values;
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

  Napi::Value progress(const Napi::CallbackInfo& info) {
    return Napi::Number::New(info.Env(), job_ ? job_->progress() : 0);
  }

  void dispose(const Napi::CallbackInfo& /*info*/) {
    if (job_) job_->cancel();
    shared_.reset();
  }

  SharedField& idleField() {
    require(shared_ != nullptr, "the field has been disposed of");
    require(!shared_->isBusy, "the field is still busy with the previous call");
    return *shared_;
  }

  template <class Work>
  Napi::Promise start(Napi::Env env, Work work) {
    idleField().isBusy = true;
    job_ = std::make_shared<Job>(threads_);
    return callInBackground(env, job_, [shared = shared_, work = std::move(work)](Job& job) -> Delivery {
      const auto release = [](SharedField* field) { field->isBusy = false; };
      const std::unique_ptr<SharedField, decltype(release)> lease(shared.get(), release);
      work(*shared, job);
      const Report summary = {{}, shared->report.error, shared->report.steps, shared->report.rejectedMoves};
      return [summary](Napi::Env env) { return toObject(env, summary); };
    });
  }

  std::shared_ptr<SharedField> shared_ = std::make_shared<SharedField>();
  std::shared_ptr<Job> job_;
  int threads_ = 1;
};

Napi::Value evaluate(const Napi::CallbackInfo& info) {
  return guarded(info.Env(), [&] { return toArray(info.Env(), evaluateFormula(toSettings(info[0]))); });
}

Napi::Object initialise(Napi::Env env, Napi::Object exports) {
  exports.Set("Field", FieldHandle::define(env));
  exports.Set("evaluate", Napi::Function::New(env, evaluate));
  exports.Set("simd", kSimdLevel);
  exports.Set("threadBudget", ThreadBudget::shared().size());
  return exports;
}

}  // namespace

NODE_API_MODULE(rheokin, initialise)

}  // namespace rheokin::addon
