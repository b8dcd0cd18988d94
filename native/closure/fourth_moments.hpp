// Closures: A4 : K from A = <uu>, for a symmetric traceless K.
#pragma once

#include "core/settings.hpp"
#include "linear/principal_axes.hpp"

namespace rheokin {

enum class Closure { linear, quadratic, hybrid, natural, bingham, fitted };

// The free coefficients of the fitted closure: beta_4 to beta_6, or on the circle beta_3 alone.
using ClosureWeights = std::array<double, 3>;

Symmetric<Vector> closeFourthMoment(Closure closure, const Symmetric<Vector>& moment,
                                    const Symmetric<Vector>& tensor, std::size_t dim,
                                    const ClosureWeights& weights = {});

// The weights that give the least squared error in A4 : E. Settings: dim; and moments, strains and
// fourthTimes, with six numbers for each sample.
std::vector<double> fitClosure(const Settings& settings);

// For a density with three planes of symmetry. Entry i of `mixed` is <u_j² u_k²> of the other two axes.
Symmetric<Vector> orthotropicFourthTimes(const PrincipalAxes& second, const std::array<Vector, 3>& mixed,
                                         const Symmetric<Vector>& tensor);

}  // namespace rheokin
