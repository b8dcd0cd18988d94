// A formula on large arrays, as a background job.
#pragma once

#include <napi.h>

namespace rheokin::addon {

Napi::Function defineFormula(Napi::Env env);

}  // namespace rheokin::addon
