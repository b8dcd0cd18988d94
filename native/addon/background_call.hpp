// Runs a job off the event loop and settles a promise with its outcome.
#pragma once

#include <napi.h>

#include <functional>
#include <memory>

#include "core/job.hpp"

namespace rheokin::addon {

// Makes the promise's value, back on the JavaScript thread.
using Delivery = std::function<Napi::Value(Napi::Env)>;

// `work` runs on a runner thread, and must own everything that it touches. If the JavaScript
// environment closes first, as when a worker thread is terminated, the job is cancelled.
Napi::Promise callInBackground(Napi::Env env, std::shared_ptr<Job> job, std::function<Delivery(Job&)> work);

}  // namespace rheokin::addon
