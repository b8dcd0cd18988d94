#include "addon/formula_handle.hpp"

#include "addon/job_handle.hpp"
#include "registry.hpp"

namespace rheokin::addon {
namespace {

struct FormulaSubject {
  Report report;
};

class FormulaHandle : public JobHandle<FormulaHandle, FormulaSubject> {
 public:
  using JobHandle::JobHandle;

  static Napi::Function define(Napi::Env env) {
    return defineWith(env, "Formula", {InstanceMethod("evaluate", &FormulaHandle::evaluate)});
  }

 private:
  Napi::Value evaluate(const Napi::CallbackInfo& info) {
    return guarded(info.Env(), [&] {
      const auto settings = std::make_shared<const Settings>(toSettings(info[0]));
      readThreads(*settings);
      return start(info.Env(), [settings](FormulaSubject& subject, Job& job) {
        subject.report.values = evaluateFormula(*settings, &job);
      });
    });
  }
};

}  // namespace

Napi::Function defineFormula(Napi::Env env) {
  return FormulaHandle::define(env);
}

}  // namespace rheokin::addon
