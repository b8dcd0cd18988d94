#include "addon/background_call.hpp"

#include <mutex>

#include "addon/conversions.hpp"
#include "core/runner_pool.hpp"

namespace rheokin::addon {
namespace {

// Shared by the runner and by the thread-safe function that carries the outcome home.
struct Call {
  std::shared_ptr<Job> job;
  Napi::Promise::Deferred promise;
  Delivery delivery = nullptr;
  std::exception_ptr failure = nullptr;
  std::mutex mutex = {};
  napi_threadsafe_function channel = nullptr;  // null once the environment has closed it
};

void settle(napi_env env, napi_value /*callback*/, void* context, void* /*data*/) {
  if (env == nullptr) return;
  const Call& call = *static_cast<Call*>(context);
  try {
    if (call.failure) throw toError(env, call.failure);
    call.promise.Resolve(call.delivery(env));
  } catch (const Napi::Error& error) {
    // In an environment that is closing even this fails, and nobody is left to tell.
    napi_value ignored = nullptr;
    try {
      call.promise.Reject(error.Value());
    } catch (const Napi::Error&) {
      napi_get_and_clear_last_exception(env, &ignored);
    }
  }
}

void close(napi_env /*env*/, void* owner, void* /*context*/) {
  const std::unique_ptr<std::shared_ptr<Call>> call(static_cast<std::shared_ptr<Call>*>(owner));
  const std::lock_guard lock((*call)->mutex);
  (*call)->channel = nullptr;
  (*call)->job->cancel();
}

void sendHome(Call& call) {
  const std::lock_guard lock(call.mutex);
  if (call.channel == nullptr) return;
  if (napi_call_threadsafe_function(call.channel, nullptr, napi_tsfn_nonblocking) == napi_ok) {
    napi_release_threadsafe_function(call.channel, napi_tsfn_release);
  }
}

}  // namespace

Napi::Promise callInBackground(Napi::Env env, std::shared_ptr<Job> job, std::function<Delivery(Job&)> work) {
  const std::shared_ptr<Call> call(new Call{std::move(job), Napi::Promise::Deferred::New(env)});
  auto* owner = new std::shared_ptr<Call>(call);
  const napi_status status =
      napi_create_threadsafe_function(env, nullptr, nullptr, Napi::String::New(env, "rheokin"), 0, 1, owner,
                                      close, call.get(), settle, &call->channel);
  if (status != napi_ok) {
    delete owner;
    throw Napi::Error::New(env);
  }

  try {
    runInBackground([call, work = std::move(work)] {
      try {
        call->job->run([&] { call->delivery = work(*call->job); });
      } catch (...) {
        call->failure = std::current_exception();
      }
      sendHome(*call);
    });
  } catch (...) {
    call->failure = std::current_exception();
    sendHome(*call);
  }
  return call->promise.Promise();
}

}  // namespace rheokin::addon
