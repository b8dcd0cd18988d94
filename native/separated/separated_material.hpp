// A kinetic equation du/dt = sum_q theta_q (f_q + A_q u), in the coordinates of the microstructure.
#pragma once

#include <memory>

#include "reduction/affine_law.hpp"
#include "separated/pgd.hpp"
#include "separated/time_slab.hpp"

namespace rheokin {

// It keeps its history over the latest slab. Before the first, that has one function of time, which is 1.
class SeparatedMaterial {
 public:
  virtual ~SeparatedMaterial() = default;

  [[nodiscard]] virtual const AffineLaw& law() const = 0;
  [[nodiscard]] virtual Index elementsInSlab() const = 0;

  // Solves the next slab, given the values of the latest one's functions at its end. Returns its products.
  virtual Index advance(const TimeSlab& slab, const Column& atEarlierEnd, const Drive& drive,
                        const PgdLimits& limits, const Job& job) = 0;
  // At the time where the slab's functions have these values.
  [[nodiscard]] virtual Column observe(const Column& ofTime, const Tensor& kappa) const = 0;

  struct Steady {
    Column observation;
    Index terms;
  };
  [[nodiscard]] virtual Steady steady(const Tensor& kappa, const PgdLimits& limits, const Job& job) const = 0;
};

// The whole microstructure as one coordinate. Settings: those of makeAffineOperator.
std::unique_ptr<SeparatedMaterial> makeSeparatedMolecule(const Settings& settings, const Job& job);
// A coordinate for each FENE spring of a chain on a line. Settings: those of LineChain.
std::unique_ptr<SeparatedMaterial> makeSeparatedChain(const Settings& settings);

}  // namespace rheokin
