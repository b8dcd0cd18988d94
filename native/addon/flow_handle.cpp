#include "addon/flow_handle.hpp"

#include "addon/job_handle.hpp"
#include "plane/gauges.hpp"
#include "registry.hpp"

namespace rheokin::addon {
namespace {

// The flow and its gauges take long to build, so they wait for the first job.
struct FlowSubject {
  Settings settings{{}};
  std::unique_ptr<Field> field;
  std::unique_ptr<PlaneFlow> flow;
  std::unique_ptr<Gauges> gauges;
  Report report;

  void prepare(Job& job) {
    if (!flow) flow = std::make_unique<PlaneFlow>(settings, field.get(), job);
    if (!gauges) gauges = std::make_unique<Gauges>(settings, *flow, job);
  }

  void keepState(Archive& archive, Job& job) {
    // A stored material has settled already.
    if (archive.isReading()) settings = settings.with({{"startRates", std::vector<double>()}});
    prepare(job);
    flow->keepState(archive, job);
    gauges->keepState(archive);
  }
};

class FlowHandle : public JobHandle<FlowHandle, FlowSubject> {
 public:
  // Takes the flow's settings, and those of its field if it has one.
  explicit FlowHandle(const Napi::CallbackInfo& info) : JobHandle(info) {
    guarded(info.Env(), [&] {
      idle().settings = toSettings(info[0]);
      readThreads(idle().settings);
      if (!info[1].IsUndefined()) idle().field = makeField(toSettings(info[1]));
      const bool isResumable =
          !idle().settings.flag("isIterated") && (!idle().field || idle().field->isResumable());
      info.This().As<Napi::Object>().Set("isResumable", isResumable);
      return info.This();
    });
  }

  // Its values are the flow's effort so far.
  Napi::Value advance(const Napi::CallbackInfo& info) {
    return guarded(info.Env(), [&] {
      const auto work = [call = toSettings(info[0])](FlowSubject& subject, Job& job) {
        job.once([&] { subject.prepare(job); });
        subject.flow->advance(call, job);
        subject.report.values = subject.flow->effort();
      };
      return start(info.Env(), work, /*mayPause=*/true);
    });
  }

  Napi::Value read(const Napi::CallbackInfo& info) {
    return guarded(info.Env(), [&] {
      return start(info.Env(), [call = toSettings(info[0])](FlowSubject& subject, Job& job) {
        subject.prepare(job);
        subject.report.values = subject.gauges->read(call.flag("withNodes"), job);
      });
    });
  }
};

}  // namespace

Napi::Function definePlaneFlow(Napi::Env env) {
  return FlowHandle::defineWith(env, "PlaneFlow",
                                {
                                    FlowHandle::InstanceMethod("advance", &FlowHandle::advance),
                                    FlowHandle::InstanceMethod("read", &FlowHandle::read),
                                });
}

}  // namespace rheokin::addon
