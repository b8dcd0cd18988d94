// Balanced modes (Moore, 1981): those that the flow excites most, and that matter most to what is observed.
#pragma once

#include <functional>

#include "linear/matrix.hpp"

namespace rheokin {

struct Balanced {
  Dense trial;
  Dense test;
  Column weights;  // Hankel's singular values
};

// The first two are roots of the Gramians. `relaxationOn` projects the relaxation on orthonormal columns.
Balanced balance(const Dense& states, const Dense& sensitivities,
                 const std::function<Dense(const Dense&)>& relaxationOn);

}  // namespace rheokin
