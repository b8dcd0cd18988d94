// What the whole equations do under histories of the gradient.
#pragma once

#include "trained/reduced_model.hpp"

namespace rheokin {

// The sum of the outer products of each's columns is a Gramian.
struct Snapshots {
  // The states that the flow brings about.
  Dense states;
  // How the observations answer to a change of an earlier state.
  Dense sensitivities;
};

Snapshots takeSnapshots(const AffineOperator& whole, const Histories& histories, Job& job);

}  // namespace rheokin
