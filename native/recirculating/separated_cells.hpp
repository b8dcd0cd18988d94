// The equations of the upwind cells, solved as a sum of products of a function of the place and one of the
// angle (Prulière, Ammar and Chinesta, section 7.4).
#pragma once

#include "recirculating/circle_steps.hpp"
#include "separated/pgd.hpp"

namespace rheokin {

// Its state z satisfies (z - the mean of what flows in) / stay = dz/dt.
struct UpwindCell {
  struct Inflow {
    std::size_t cell;
    double share;
  };

  std::vector<Inflow> inflows;
  double area;
  double stay;
  CircleFlow flow;
};

// The real and imaginary parts of z_1, z_2, ..., for each cell in turn.
Column separatedCells(const std::vector<UpwindCell>& cells, Index waves, const PgdLimits& limits,
                      const Job& job);

}  // namespace rheokin
