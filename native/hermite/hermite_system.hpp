// The Fokker-Planck equation of PowerLawSprings in a HermiteBasis, as a Nonlinear System.
//
// With a_i for lowering the degree along axis i, and r_i for raising it, the coefficients obey
//
//   dphi/dt = [G_ij r_i (a_j + r_j) + alpha² noise r_i r_i] phi,    G = kappa - spring I / 2.
//
// A degree thus depends only on itself and on the one two below. The mass never changes, and degree 2 is the
// exact equation of C. The unknowns are all the other coefficients, less their values at rest.
#pragma once

#include "closure/power_law_springs.hpp"
#include "hermite/hermite_basis.hpp"

namespace rheokin {

class HermiteSystem {
 public:
  using Lane = Vector;
  using Flow = Gradient<Vector>;
  static constexpr bool kIsNonlinear = true;

  // The stiff part of the Jacobian is taken to be this decay, times the degree.
  struct Relaxation {
    Vector decay;
  };

  explicit HermiteSystem(const Settings& settings) : springs_(settings), basis_(settings) {}

  void prepare(const Job& job);
  void checkGradients(std::span<const double> /*kappa*/) const {}

  [[nodiscard]] const PowerLawSprings& springs() const { return springs_; }
  [[nodiscard]] const HermiteBasis& basis() const { return basis_; }
  [[nodiscard]] const Column& rest() const { return rest_; }

  [[nodiscard]] std::size_t rows() const { return basis_.size() - 1; }
  [[nodiscard]] std::size_t observedRows() const { return basis_.countUpTo(2) - 1; }
  [[nodiscard]] std::vector<double> start(const Job& /*job*/) const { return std::vector<double>(rows()); }
  [[nodiscard]] static Flow flow(const Gradient<Vector>& kappa) { return kappa; }
  [[nodiscard]] static Vector leastStress(const Flow& /*flow*/) { return Vector::broadcast(0.0); }
  [[nodiscard]] static bool mayCreep() { return false; }

  void flowTerm(const Flow& kappa, const Vector* u, Vector* out, const Vector* upcoming) const;
  [[nodiscard]] Relaxation relaxation(double h, const Flow& flow, const Vector* u, const Job& job) const;
  void eulerStep(const Relaxation& relaxation, double h, const Vector* u, const Vector* term,
                 Vector* out) const;
  [[nodiscard]] Observation<Vector> observe(const Vector* u) const;
  [[nodiscard]] Observation<Vector> observe(const Flow& /*flow*/, const Vector* u) const {
    return observe(u);
  }
  [[nodiscard]] std::vector<double> densityOf(const Column& u, const Settings& grid, const Job& job) const;
  [[nodiscard]] static bool isPhysical(const Observation<Vector>& observation);

 private:
  friend class BackwardEulerStep;

  // The factors of the terms: the entries of kappa, then the three below.
  enum Factor : std::uint8_t { kSpring = kGradientSize, kNoise, kImbalance, kFactors };

  // weight × factor × an unknown, or for a forcing times 1.
  struct Term {
    double weight;
    std::int32_t source;
    std::int32_t factor;
  };
  struct Row {
    double halfDegree;
    std::size_t endOfTerms;
    std::size_t endOfForcings;
  };

  void addRow(const HermiteBasis::Degrees& degrees);
  [[nodiscard]] std::array<Vector, kFactors> factorsAt(const Flow& kappa, const Vector* u) const;
  [[nodiscard]] Symmetric<Vector> deviationOf(const Vector* u) const;
  [[nodiscard]] PowerLawSprings::Excess<Vector> excessOf(const Vector* u) const;

  PowerLawSprings springs_;
  HermiteBasis basis_;
  Column rest_;
  std::vector<Row> rows_;
  std::vector<Term> terms_;
  std::vector<Term> forcings_;  // what the flow and the coefficients do to the state at rest
  std::array<std::size_t, kComponents> rowOfMoment_{};
};

}  // namespace rheokin
