// The addon's class for a plane flow.
#pragma once

#include <napi.h>

namespace rheokin::addon {

Napi::Function definePlaneFlow(Napi::Env env);

}  // namespace rheokin::addon
