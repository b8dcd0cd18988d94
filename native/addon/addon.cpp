// The addon's surface. lib/native/addon.ts declares its types.
#include <napi.h>

#include "addon/flow_handle.hpp"
#include "addon/formula_handle.hpp"
#include "addon/job_handle.hpp"
#include "core/simd.hpp"
#include "core/thread_budget.hpp"
#include "registry.hpp"

namespace rheokin::addon {
namespace {

struct FieldSubject {
  std::unique_ptr<Field> field;
  // Of the latest call. They are kept because fresh memory for each step costs as much as a small step.
  Drive drive;
  Report report;

  void keepState(Archive& archive, Job& job) const { field->archive(archive, job); }
};

class FieldHandle : public JobHandle<FieldHandle, FieldSubject> {
 public:
  static Napi::Function define(Napi::Env env) {
    return defineWith(env, "Field",
                      {
                          InstanceMethod("advance", &FieldHandle::advance),
                          InstanceMethod("steady", &FieldHandle::steady),
                          InstanceMethod("density", &FieldHandle::density),
                          InstanceMethod("readState", &FieldHandle::readState),
                          InstanceMethod("writeState", &FieldHandle::writeState),
                          InstanceMethod("takeShare", &FieldHandle::takeShare),
                      });
  }

  explicit FieldHandle(const Napi::CallbackInfo& info) : JobHandle(info) {
    guarded(info.Env(), [&] {
      const Settings settings = toSettings(info[0]);
      readThreads(settings);
      idle().field = makeField(settings);
      const Field& field = *idle().field;
      const auto self = info.This().As<Napi::Object>();
      self.Set("rows", static_cast<double>(field.rows()));
      self.Set("tensors", static_cast<double>(field.tensors()));
      self.Set("isResumable", field.isResumable());
      self.Set("isSampled", field.canAverage());
      return info.This();
    });
  }

 private:
  Napi::Value advance(const Napi::CallbackInfo& info) {
    return guarded(info.Env(), [&] {
      const Settings timing = toSettings(info[1]);
      const std::span<const double> times = timing.numbers("times");
      const std::span<const double> kappa = viewOf(info[0], "kappa");
      Drive& drive = idle().drive;
      drive.kappa.assign(kappa.begin(), kappa.end());
      drive.times.assign(times.begin(), times.end());
      const std::span<const double> finalKappa = timing.numbers("finalKappa");
      drive.finalKappa.assign(finalKappa.begin(), finalKappa.end());
      drive.omega = timing.number("omega", 0, HUGE_VAL);
      drive.duration = timing.number("duration", 0, HUGE_VAL);
      drive.stepLimit = timing.number("stepLimit", 0, HUGE_VAL);
      drive.isAveraged = timing.flag("isAveraged");
      drive.seeksCycle = timing.flag("seeksCycle");
      const auto work = [](FieldSubject& subject, Job& job) {
        subject.field->advance(subject.drive, subject.report, job);
      };
      return start(info.Env(), work, /*mayPause=*/true);
    });
  }

  Napi::Value takeShare(const Napi::CallbackInfo& info) {
    return guarded(info.Env(), [&] {
      const Settings share = toSettings(info[0]);
      const bool isShared = idle().field->takeShare(share.count("rank", 0, 1e9), share.count("size", 1, 1e9));
      return Napi::Boolean::New(info.Env(), isShared);
    });
  }

  Napi::Value steady(const Napi::CallbackInfo& info) {
    return guarded(info.Env(), [&] {
      return start(info.Env(), [kappa = toNumbers(info[0], "kappa")](FieldSubject& subject, Job& job) {
        subject.report = subject.field->steady(kappa, job);
      });
    });
  }

  Napi::Value density(const Napi::CallbackInfo& info) {
    return guarded(info.Env(), [&] {
      return start(info.Env(), [grid = toSettings(info[0])](FieldSubject& subject, Job& job) {
        subject.report = {subject.field->density(grid, job)};
      });
    });
  }

  Napi::Value readState(const Napi::CallbackInfo& info) {
    return guarded(info.Env(), [&] {
      return start(info.Env(),
                   [](FieldSubject& subject, Job& job) { subject.report = {subject.field->readState(job)}; });
    });
  }

  Napi::Value writeState(const Napi::CallbackInfo& info) {
    return guarded(info.Env(), [&] {
      return start(info.Env(), [state = toNumbers(info[0], "state")](FieldSubject& subject, Job& job) {
        subject.field->writeState(state, job);
        subject.report = {};
      });
    });
  }
};

Napi::Value evaluate(const Napi::CallbackInfo& info) {
  return guarded(info.Env(), [&] { return toArray(info.Env(), evaluateFormula(toSettings(info[0]))); });
}

Napi::Object initialise(Napi::Env env, Napi::Object exports) {
  exports.Set("Field", FieldHandle::define(env));
  exports.Set("PlaneFlow", definePlaneFlow(env));
  exports.Set("Formula", defineFormula(env));
  exports.Set("evaluate", Napi::Function::New(env, evaluate));
  exports.Set("simd", kSimdLevel);
  exports.Set("threadBudget", ThreadBudget::shared().size());
  return exports;
}

}  // namespace

NODE_API_MODULE(rheokin, initialise)

}  // namespace rheokin::addon
