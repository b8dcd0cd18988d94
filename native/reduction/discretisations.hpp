// The operators that makeAffineOperator chooses among.
#pragma once

#include "basis/symmetry.hpp"
#include "reduction/affine_operator.hpp"
#include "rods/rod_law.hpp"

namespace rheokin {

AffineOperator spectralFeneOperator(const Settings& settings, const Job& job);
AffineOperator harmonicRodOperator(const Settings& settings, const Job& job);
AffineOperator feneElementOperator(const Settings& settings, const Job& job);
AffineOperator circleElementOperator(const Settings& settings, const Job& job);

// For the modes that span the settings' gradients in a frame.
AffineLaw affineLawOf(const Settings& settings, const Frame& frame, const AffineLaw::Constants& constants);
AffineLaw::Constants constantsOf(const RodLaw& law);
Gradient<double> entriesOf(const Tensor& kappa);

}  // namespace rheokin
