// Closures: A4 : K from A = <uu>, for a symmetric traceless K.
#pragma once

#include "linear/principal_axes.hpp"

namespace rheokin {

enum class Closure { linear, quadratic, hybrid, natural, bingham };

Symmetric<Vector> closeFourthMoment(Closure closure, const Symmetric<Vector>& moment,
                                    const Symmetric<Vector>& tensor, std::size_t dim);

// For a density with three planes of symmetry. Entry i of `mixed` is <u_j² u_k²> of the other two axes.
Symmetric<Vector> orthotropicFourthTimes(const PrincipalAxes& second, const std::array<Vector, 3>& mixed,
                                         const Symmetric<Vector>& tensor);

}  // namespace rheokin
