#include "addon/conversions.hpp"

#include <algorithm>

namespace rheokin::addon {
namespace {

const char* codeOf(Failure::Kind kind) {
  switch (kind) {
    case Failure::Kind::input:
      return "input";
    case Failure::Kind::diverged:
      return "diverged";
    case Failure::Kind::stalled:
      return "stalled";
    case Failure::Kind::tooCostly:
      return "tooCostly";
    case Failure::Kind::paused:
      return "paused";
    case Failure::Kind::cancelled:
      break;
  }
  return "cancelled";
}

Napi::Error codedError(Napi::Env env, const char* code, const char* message) {
  Napi::Error error = Napi::Error::New(env, message);
  error.Set("code", code);
  return error;
}

}  // namespace

std::span<double> viewOf(const Napi::Value& value, const std::string& name) {
  if (!value.IsTypedArray() || value.As<Napi::TypedArray>().TypedArrayType() != napi_float64_array) {
    throw Failure(Failure::Kind::input, name + " must be a Float64Array");
  }
  auto array = value.As<Napi::Float64Array>();
  return {array.Data(), array.ElementLength()};
}

std::vector<double> toNumbers(const Napi::Value& value, const std::string& name) {
  const std::span<double> view = viewOf(value, name);
  return {view.begin(), view.end()};
}

Settings toSettings(const Napi::Value& value) {
  require(value.IsObject(), "the settings must be an object");
  const auto object = value.As<Napi::Object>();
  const Napi::Array names = object.GetPropertyNames();
  std::map<std::string, Settings::Value> values;
  for (std::uint32_t i = 0; i < names.Length(); ++i) {
    const std::string name = names.Get(i).ToString();
    const Napi::Value entry = object.Get(name);
    if (entry.IsNumber() || entry.IsBoolean()) {
      values.emplace(name, entry.ToNumber().DoubleValue());
    } else if (entry.IsString()) {
      values.emplace(name, entry.As<Napi::String>().Utf8Value());
    } else {
      values.emplace(name, toNumbers(entry, name));
    }
  }
  return Settings(std::move(values));
}

Napi::Float64Array toArray(Napi::Env env, std::span<const double> numbers) {
  Napi::Float64Array array = Napi::Float64Array::New(env, numbers.size());
  std::copy(numbers.begin(), numbers.end(), array.Data());
  return array;
}

Napi::Object toObject(Napi::Env env, const Report& report) {
  Napi::Object object = Napi::Object::New(env);
  object.Set("error", toArray(env, report.error));
  object.Set("steps", report.steps);
  object.Set("rejectedMoves", report.rejectedMoves);
  object.Set("growthRate", report.growthRate);
  if (!report.symptoms.empty()) object.Set("symptoms", toArray(env, report.symptoms));
  if (!report.log.empty()) object.Set("log", toArray(env, report.log));
  return object;
}

Napi::Error toError(Napi::Env env, const std::exception_ptr& exception) {
  try {
    std::rethrow_exception(exception);
  } catch (const Failure& failure) {
    return codedError(env, codeOf(failure.kind()), failure.what());
  } catch (const std::bad_alloc&) {
    return codedError(env, "memory", "the machine ran out of memory");
  } catch (const std::exception& other) {
    return codedError(env, "internal", other.what());
  } catch (...) {
    return codedError(env, "internal", "unknown failure");
  }
}

}  // namespace rheokin::addon
