#include "closure/peterlin_field.hpp"

#include <Eigen/LU>
#include <limits>

#include "closure/peterlin_system.hpp"
#include "linear/matrix.hpp"
#include "stepping/extrapolated_field.hpp"

namespace rheokin {
namespace {

// With the stiffness f = 1 / (1 - tr C / b), a steady state solves the Lyapunov equation
// f C - kappa C - C kappa^T = I. It is solved for the stress, f C - I, which is small in weak flow.
template <class Real>
class SteadyPeterlin {
 public:
  using Matrix = Eigen::Matrix<Real, 3, 3>;

  SteadyPeterlin(const Tensor& kappa, std::size_t dim, double inverseB)
      : kappa_(kappa.cast<Real>()), inverseB_(inverseB) {
    for (std::size_t i = 0; i < dim; ++i) identity_(static_cast<Index>(i), static_cast<Index>(i)) = 1;
    for (std::size_t column = 0; column < kComponents; ++column) {
      const Matrix unit = unpack(Packed::Unit(static_cast<Index>(column)));
      convection_.col(static_cast<Index>(column)) = pack(kappa_ * unit + unit * kappa_.transpose());
    }
  }

  [[nodiscard]] Observation<double> solve() const {
    const Real stiffness = inverseB_ == 0 ? 1 : findStiffness();
    const Matrix stress = stressAt(stiffness);
    const Matrix conformation = (stress + identity_) / stiffness;
    if (inverseB_ == 0 && !isStable(stiffness)) throw Failure(Failure::Kind::input, "no steady state exists");
    Observation<double> observation;
    Eigen::Map<Column>(observation.data(), kComponents) = pack(stress).template cast<double>();
    Eigen::Map<Column>(&observation[kComponents], kComponents) = pack(conformation).template cast<double>();
    return observation;
  }

 private:
  using Packed = Eigen::Matrix<Real, kComponents, 1>;
  using Operator = Eigen::Matrix<Real, kComponents, kComponents>;

  static Packed pack(const Matrix& m) { return Packed(m(0, 0), m(1, 1), m(2, 2), m(0, 1), m(0, 2), m(1, 2)); }

  static Matrix unpack(const Packed& p) {
    return Matrix{{p(0), p(3), p(4)}, {p(3), p(1), p(5)}, {p(4), p(5), p(2)}};
  }

  [[nodiscard]] Matrix stressAt(Real stiffness) const {
    const Operator lyapunov = stiffness * Operator::Identity() - convection_;
    return unpack(lyapunov.partialPivLu().solve(pack(kappa_ + kappa_.transpose())));
  }

  // Whether the springs hold against the flow: the Routh-Hurwitz test of kappa - f/2.
  [[nodiscard]] bool isStable(Real stiffness) const {
    const Matrix drift = kappa_ - stiffness / 2 * Matrix::Identity();
    const Real trace = drift.trace();
    const Real minors = (trace * trace - (drift * drift).trace()) / 2;
    const Real determinant = drift.determinant();
    return trace < 0 && determinant < 0 && trace * minors < determinant;
  }

  // The constraint reads f = 1 + (dim + tr stress) / b. Where the springs hold, its right side falls
  // as f rises, so bisection finds the one root.
  [[nodiscard]] Real findStiffness() const {
    const auto isTooStiff = [&](Real f) {
      return isStable(f) && f > 1 + inverseB_ * (identity_.trace() + stressAt(f).trace());
    };
    Real low = 1;
    Real high = 2;
    while (!isTooStiff(high) && high < 1e100) high *= 2;
    for (Real middle = (low + high) / 2; low < middle && middle < high; middle = (low + high) / 2) {
      (isTooStiff(middle) ? high : low) = middle;
    }
    return high;
  }

  Matrix kappa_;
  Real inverseB_;
  Matrix identity_ = Matrix::Zero();
  Operator convection_;
};

class PeterlinField : public ExtrapolatedField<PeterlinSystem> {
 public:
  using ExtrapolatedField::ExtrapolatedField;
  using Planar = PeterlinSystem::Planar;
  static constexpr std::size_t kRows = std::tuple_size_v<Planar>;

  [[nodiscard]] Shipping shipping() const override { return {1, ceilDivide(kRows, Vector::size)}; }

  void pack(std::size_t /*shipment*/, Vector* cargo) const override {
    for (std::size_t first = 0; first < points(); first += Vector::size) {
      const Planar root =
          system().toRoot({rowAt(0, first), rowAt(1, first), rowAt(2, first), rowAt(3, first)});
      for (std::size_t row = 0; row < kRows; row += Vector::size) {
        Tile tile;
        for (std::size_t i = 0; i < Vector::size; ++i)
          tile[i] = row + i < kRows ? root[row + i] : Vector(0.0);
        packTile(tile, first, cargo + row / Vector::size * points());
      }
    }
  }

  void unpack(std::size_t /*shipment*/, const Vector* cargo) override {
    for (std::size_t first = 0; first < points(); first += Vector::size) {
      Planar root;
      for (std::size_t row = 0; row < kRows; row += Vector::size) {
        const Tile tile = unpackTile(first, cargo + row / Vector::size * points());
        std::copy_n(tile.begin(), std::min(kRows, Vector::size), root.begin() + row);
      }
      const Planar state = system().fromRoot(root);
      for (std::size_t row = 0; row < kRows; ++row) rowAt(row, first) = state[row];
    }
  }

 protected:
  // Rounding is the only error. It is measured by solving in two precisions.
  void solveSteady(std::span<const double> kappa, Report& report, Job& /*job*/) override {
    const Tensor gradient = tensorFromRows(kappa);
    const auto precise = SteadyPeterlin<long double>(gradient, dim(), system().inverseB()).solve();
    Observation<double> error = SteadyPeterlin<double>(gradient, dim(), system().inverseB()).solve();
    for (std::size_t i = 0; i < kObservables; ++i) {
      report.values[i] = precise[i];
      error[i] =
          std::abs(error[i] - precise[i]) + 4 * std::numeric_limits<double>::epsilon() * std::abs(precise[i]);
    }
    report.error = tensorSizes(error);
  }
};

}  // namespace

std::unique_ptr<Field> makePeterlinField(const Settings& settings) {
  return std::make_unique<PeterlinField>(settings);
}

}  // namespace rheokin
