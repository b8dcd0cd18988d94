// A priori reduction (Ryckelynck, 2005; Ammar, Ryckelynck, Chinesta and Keunings, 2006): the basis is found
// while the reduced model runs, and the whole equations are never stepped.
#pragma once

#include <memory>

#include "core/field.hpp"

namespace rheokin {

// Settings: those of makeAffineOperator; and threshold, the relative error allowed in one window of time.
// Its log has the size of the basis.
std::unique_ptr<Field> makeAdaptivePod(const Settings& settings);

}  // namespace rheokin
