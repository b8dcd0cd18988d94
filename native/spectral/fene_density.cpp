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
    for (int shell = 0; shell < basis.harmonics.shells(); ++shell)
      radial_.emplace_back(s, basis.originExponent(shell), basis.radialCount(shell));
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
    for (int shell = 0; shell < basis_.harmonics.shells(); ++shell) {
      const auto& [constant, centre, across] = radial_[shell];
      if (shell > 0 && basis_.originPower(shell) == shell) power *= t;
      radial[0] = constant * power;
      for (Index n = 0; n < across.size(); ++n) {
        const Vector behind = n > 0 ? across(n - 1) * radial[n - 1] : Vector(0.0);
        radial[n + 1] = ((t - centre(n)) * radial[n] - behind) * (1 / across(n));
      }
      for (Index order = 0; order < basis_.harmonics.size(shell); ++order, coefficient += centre.size())
        sum += *harmonic++ * std::inner_product(radial, radial + centre.size(), coefficient, Vector(0.0));
    }
    return sum;
  }

 private:
  const FeneBasis& basis_;
  const Column& coefficients_;
  HarmonicValues table_;
  std::vector<JacobiRecurrence> radial_;
};

}  // namespace

// Along z = reach × sin(angle) the integrand is periodic and nearly a polynomial, which suits the midpoint
// rule.
std::vector<double> feneDensity(const FeneBasis& basis, const FeneOperator& fene, const Column& deviation,
                                double b, double weightExponent, const Settings& grid, const Job& job) {
  Column coefficients = deviation;
  coefficients.head(fene.rest().size()) += fene.rest();
  const SquareGrid cells(grid, basis.dim, true);
  const bool isProjected = basis.dim == 3 && cells.layers == 1;
  const BallPolynomial polynomial(basis, coefficients, weightExponent);
  const int depths = isProjected ? basis.degree / 2 + static_cast<int>(weightExponent) + 8 : 1;
  const double sphere = basis.dim == 1 ? 2 : 2 * (basis.dim - 1) * std::numbers::pi;
  const double scale = 2 / (sphere * std::pow(b, (isProjected ? 2 : basis.dim) / 2.0));
  std::vector<double> density(cells.layers * cells.rows * cells.columns);
  const double operations =
      static_cast<double>(density.size() * depths) * static_cast<double>(basis.unknowns());
  job.parallelFor(ceilDivide(cells.layers * cells.rows, 2), operations, [&](std::size_t row) {
    AlignedVector<Vector> work;
    const Vector y(cells.placeOfLine(row)[0] / std::sqrt(b));
    const double height = cells.placeOfLine(row)[1] / std::sqrt(b);
    for (std::size_t first = 0; first < cells.columns; first += Vector::size) {
      const auto x =
          gatherLanes<Vector>([&](std::size_t lane) { return cells.centre(first + lane) / std::sqrt(b); });
      const Vector room = 1.0 - x * x - y * y - height * height;
      const auto isInside = room > Vector(0.0);
      if (!xsimd::any(isInside)) continue;
      const Vector reach = xsimd::sqrt(larger(room, Vector(1e-100)));
      Vector sum(0.0);
      for (int depth = 0; depth < depths; ++depth) {
        job.checkpoint();
        const double angle = std::numbers::pi * ((depth + 0.5) / depths - 0.5);
        const Vector z = height + std::sin(angle) * reach;
        std::array<Vector, 3> local;
        for (Index i = 0; i < 3; ++i)
          local[i] = basis.frame.axes(0, i) * x + basis.frame.axes(1, i) * y + basis.frame.axes(2, i) * z;
        const Vector slack = std::cos(angle) * reach;
        const Vector length = isProjected ? std::numbers::pi / depths * slack : Vector(1.0);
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
