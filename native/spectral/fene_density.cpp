#include "spectral/fene_density.hpp"

#include <numeric>

#include "basis/harmonic_values.hpp"
#include "basis/jacobi.hpp"
#include "core/density_grid.hpp"

namespace rheokin {
namespace {

// The polynomial h, at one point of the unit ball in each lane.
class BallPolynomial {
 public:
  BallPolynomial(const FeneBasis& basis, const Column& coefficients, double s)
      : basis_(basis), coefficients_(coefficients), table_(basis.harmonics) {
    for (int shell = 0; shell < basis.harmonics.shells(); ++shell) {
      // t p_n = sum_k J_nk p_k, where J is tridiagonal.
      const double c = 2 * shell + basis.dim / 2.0 - 1;
      const Index count = basis.radialCount(shell);
      const Sparse raised = JacobiExpansion(s, c, count).raiseC().coefficients(count);
      const Sparse jacobi = raised * Sparse(raised.transpose());
      Radial& radial = radial_.emplace_back();
      radial.constant = std::exp((std::lgamma(s + c + 2) - std::lgamma(s + 1) - std::lgamma(c + 1)) / 2);
      for (Index n = 0; n + 1 < count; ++n)
        radial.steps.push_back({jacobi.coeff(n, n), jacobi.coeff(n, n + 1)});
    }
  }

  // `work` is the caller's, so that threads can share this.
  Vector operator()(std::array<Vector, 3> x, AlignedVector<Vector>& work) const {
    work.resize(table_.size() + basis_.radialCount(0));
    const Vector t = x[0] * x[0] + x[1] * x[1] + x[2] * x[2];
    for (Vector& component : x) component /= xsimd::sqrt(t + 1e-300);
    table_.evaluate(x, work.data());
    const Vector* harmonic = work.data();
    Vector* radial = &work[table_.size()];
    const double* coefficient = coefficients_.data();
    Vector sum(0.0);
    Vector power(1.0);
    for (int shell = 0; shell < basis_.harmonics.shells(); ++shell, power *= t) {
      const std::vector<Step>& steps = radial_[shell].steps;
      radial[0] = radial_[shell].constant * power;
      for (std::size_t n = 0; n < steps.size(); ++n) {
        const Vector behind = n > 0 ? steps[n - 1].across * radial[n - 1] : Vector(0.0);
        radial[n + 1] = ((t - steps[n].centre) * radial[n] - behind) * (1 / steps[n].across);
      }
      for (Index order = 0; order < basis_.harmonics.size(shell); ++order, coefficient += steps.size() + 1)
        sum += *harmonic++ * std::inner_product(radial, radial + steps.size() + 1, coefficient, Vector(0.0));
    }
    return sum;
  }

 private:
  struct Step {
    double centre;
    double across;
  };
  struct Radial {
    double constant;
    std::vector<Step> steps;
  };

  const FeneBasis& basis_;
  const Column& coefficients_;
  HarmonicValues table_;
  std::vector<Radial> radial_;
};

}  // namespace

// Along z = reach × sin(angle) the integrand is periodic and nearly a polynomial, which suits the midpoint
// rule.
std::vector<double> feneDensity(const FeneBasis& basis, const Column& coefficients, double b,
                                double weightExponent, const Settings& grid, const Job& job) {
  const SquareGrid cells(grid, basis.dim);
  const BallPolynomial polynomial(basis, coefficients, weightExponent);
  const int depths = basis.dim == 3 ? basis.degree / 2 + static_cast<int>(weightExponent) + 8 : 1;
  const double sphere = basis.dim == 1 ? 2 : 2 * (basis.dim - 1) * std::numbers::pi;
  const double scale = 2 / (sphere * std::pow(b, std::min(basis.dim, 2) / 2.0));
  std::vector<double> density(cells.rows * cells.columns);
  const double operations =
      static_cast<double>(density.size() * depths) * static_cast<double>(basis.unknowns());
  job.parallelFor(ceilDivide(cells.rows, 2), operations, [&](std::size_t row) {
    AlignedVector<Vector> work;
    const Vector y(basis.dim > 1 ? cells.centre(row) / std::sqrt(b) : 0);
    for (std::size_t first = 0; first < cells.columns; first += Vector::size) {
      const auto x =
          gatherLanes<Vector>([&](std::size_t lane) { return cells.centre(first + lane) / std::sqrt(b); });
      const Vector room = 1.0 - x * x - y * y;
      const auto isInside = room > Vector(0.0);
      if (!xsimd::any(isInside)) continue;
      const Vector reach = xsimd::sqrt(larger(room, Vector(1e-100)));
      Vector sum(0.0);
      for (int depth = 0; depth < depths; ++depth) {
        job.checkpoint();
        const double angle = std::numbers::pi * ((depth + 0.5) / depths - 0.5);
        const Vector z = std::sin(angle) * reach;
        std::array<Vector, 3> local;
        for (Index i = 0; i < 3; ++i)
          local[i] = basis.frame.axes(0, i) * x + basis.frame.axes(1, i) * y + basis.frame.axes(2, i) * z;
        const Vector slack = std::cos(angle) * reach;
        const Vector length = basis.dim == 3 ? std::numbers::pi / depths * slack : Vector(1.0);
        sum += length * xsimd::exp(2 * weightExponent * xsimd::log(slack)) * polynomial(local, work);
      }
      const auto lanes = splitLanes(xsimd::select(isInside, scale * sum, Vector(0.0)));
      // The density is even.
      for (std::size_t column = first; column < std::min(first + Vector::size, cells.columns); ++column) {
        density[row * cells.columns + column] = lanes[column - first];
        density[density.size() - 1 - row * cells.columns - column] = lanes[column - first];
      }
    }
  });
  return density;
}

}  // namespace rheokin
