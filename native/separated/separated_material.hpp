// A kinetic equation du/dt = sum_q theta_q (f_q + A_q u), in the coordinates of the microstructure.
#pragma once

#include <memory>

#include "reduction/affine_law.hpp"
#include "separated/pgd.hpp"

namespace rheokin {

// A state is a ProductSum with one more coordinate, which has only the weights.
class SeparatedMaterial {
 public:
  virtual ~SeparatedMaterial() = default;

  [[nodiscard]] virtual const AffineLaw& law() const = 0;
  // The path that ends in state 0 is the identity, and those that end in state 1 + q make up A_q.
  [[nodiscard]] virtual std::vector<Coordinate> coordinates() const = 0;
  // With no weights.
  [[nodiscard]] virtual ProductSum forcing(std::size_t term) const = 0;
  [[nodiscard]] virtual ProductSum start() const = 0;
  [[nodiscard]] virtual Column observe(const ProductSum& state, const Tensor& kappa) const = 0;
  // The products conserve it only as they converge, so it measures their error.
  [[nodiscard]] virtual double excessMass(const ProductSum& /*state*/) const { return 0; }
  [[nodiscard]] virtual Index elementsInSlab() const = 0;

  struct Steady {
    Column observation;
    Index terms;
  };
  [[nodiscard]] virtual Steady steady(const Tensor& kappa, const PgdLimits& limits, const Job& job) const = 0;
};

// The whole microstructure as one coordinate. Settings: those of makeAffineOperator.
std::unique_ptr<SeparatedMaterial> makeSeparatedMolecule(const Settings& settings, const Job& job);
// A coordinate for each FENE spring of a chain on a line. Settings: links, b, degree, and hasGyration.
std::unique_ptr<SeparatedMaterial> makeSeparatedChain(const Settings& settings);

}  // namespace rheokin
