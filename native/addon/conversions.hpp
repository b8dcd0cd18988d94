// Values and errors between JavaScript and C++. A job gets copies of arrays, so that it never reads
// memory that JavaScript can change, detach or free.
#pragma once

#include <napi.h>

#include <exception>

#include "core/field.hpp"

namespace rheokin::addon {

// A view of a Float64Array, valid until JavaScript next runs.
std::span<double> viewOf(const Napi::Value& value, const std::string& name);
std::vector<double> toNumbers(const Napi::Value& value, const std::string& name);
Settings toSettings(const Napi::Value& value);

Napi::Float64Array toArray(Napi::Env env, std::span<const double> numbers);
// Everything but the values.
Napi::Object toObject(Napi::Env env, const Report& report);

// An Error whose `code` is the kind of a Failure, memory or internal.
Napi::Error toError(Napi::Env env, const std::exception_ptr& exception);

// Calls `body`, and turns a C++ exception into the JavaScript one.
template <class Body>
Napi::Value guarded(Napi::Env env, const Body& body) {
  try {
    return body();
  } catch (const Napi::Error&) {
    throw;
  } catch (...) {
    throw toError(env, std::current_exception());
  }
}

}  // namespace rheokin::addon
