// The step of Chauvière and Lozinski (2004), for gradients in the xy plane.
//
// The spin is an exact rotation of the harmonics. In the axes of the strain rate the operator is A0 + k A1,
// with one parameter k for each point, and it keeps the cosines apart from the sines. The Crank-Nicolson step
// with h = dt / 2 is then 2 w - u, where
//
//   (1 - k G) w = (M - h A0)^-1 (M u + h k forcing),    G = h (M - h A0)^-1 A1.
//
// One Schur form of G solves that for every k. The paper's eigenvectors would be ill-conditioned.
#pragma once

#include "linear/small_newton.hpp"
#include "linear/thin_product.hpp"
#include "spectral/fene_system.hpp"

namespace rheokin {

template <class Lane>
class RotationStep {
 public:
  using System = FeneSystem<Lane>;

  explicit RotationStep(const FeneSystem<Lane>& system) : system_(system) {
    // A Schur form cannot be cancelled, and takes seconds at this size.
    constexpr std::size_t kMostUnknowns = 1400;
    const FeneBasis& basis = system.basis();
    require(basis.frame.symmetry == Symmetry::planar && basis.frame.axes.isIdentity(),
            "rotation needs a planar basis");
    require(rows() <= kMostUnknowns, "scheme rotation takes at most 1400 unknowns");
    for (int shell = 0; shell < basis.harmonics.shells(); ++shell) addShell(basis, shell);
  }

  [[nodiscard]] std::size_t rows() const { return system_.rows(); }
  [[nodiscard]] std::size_t workRows() const { return 3 * rows(); }
  [[nodiscard]] static double longestStep(std::span<const double> /*gradients*/) { return HUGE_VAL; }

  void setUp(double dt, const Job& job) {
    if (std::abs(dt - 2 * h_) <= 1e-12 * dt) return;
    h_ = dt / 2;
    relaxation_ = system_.relaxation(h_, job);
    Gradient<Lane> unitStrain;
    for (std::size_t i = 0; i < kGradientSize; ++i) unitStrain[i] = Lane(i == 0 ? 1.0 : i == 4 ? -1.0 : 0.0);
    const auto flow = system_.flow(unitStrain);
    forcing_.assign(rows(), Lane(0.0));
    system_.flowTerm(flow, AlignedVector<Lane>(forcing_).data(), forcing_.data(), nullptr);
    for (Half& half : halves_) {
      SchurForm form = schurFormOf(strainMatrixOf(half.rows, flow, job));
      half.triangle = std::move(form.triangle);
      half.fromSchur = form.basis.transpose();
      half.toSchur = std::move(form.basis);
    }
  }

  // Steps that differ only by rounding share one set-up.
  void keepState(Archive& archive, const Job& job) {
    double dt = 2 * h_;
    archive.keep(dt);
    if (dt > 0) setUp(dt, job);
  }

  void take(Lane* u, const Gradient<Lane>& kappa, bool /*isFirst*/, Lane* work) const {
    const Lane stretch = 0.5 * (kappa[0] - kappa[4]);
    const Lane slide = 0.5 * (kappa[1] + kappa[3]);
    const Lane rate = squareRoot(stretch * stretch + slide * slide);
    const Lane axis = gatherLanes<Lane>(
        [&](std::size_t lane) { return std::atan2(splitLanes(slide)[lane], splitLanes(stretch)[lane]) / 2; });
    const Lane halfTurn = 0.5 * h_ * (kappa[3] - kappa[1]);

    turn(u, halfTurn - axis);
    for (std::size_t i = 0; i < rows(); ++i) work[i] = rate * forcing_[i];
    system_.eulerStep(relaxation_, h_, u, work, work + rows());
    for (const Half& half : halves_) {
      Lane* values = work;
      Lane* inSchur = work + 2 * rows();
      for (std::size_t i = 0; i < half.rows.size(); ++i) values[i] = work[rows() + half.rows[i]];
      multiply(values, half.toSchur, inSchur);
      solveTriangle(half.triangle, rate, inSchur);
      multiply(inSchur, half.fromSchur, values);
      for (std::size_t i = 0; i < half.rows.size(); ++i) u[half.rows[i]] = 2.0 * values[i] - u[half.rows[i]];
    }
    turn(u, halfTurn + axis);
  }

 private:
  struct Half {
    std::vector<Index> rows;
    Dense toSchur;
    Dense triangle;
    Dense fromSchur;
  };
  // The rows of the cosine and the sine of one order.
  struct Pair {
    Index cosine;
    Index sine;
  };

  void addShell(const FeneBasis& basis, int shell) {
    const std::vector<int>& orders = basis.harmonics.orders(shell);
    const Index count = basis.radialCount(shell);
    const auto rowOf = [&](std::size_t harmonic, Index n) {
      return basis.firstUnknown[shell] + static_cast<Index>(harmonic) * count + n;
    };
    pairsOfOrder_.resize(shell);
    for (std::size_t harmonic = 0; harmonic < orders.size(); ++harmonic) {
      for (Index n = 0; n < count; ++n) {
        halves_[orders[harmonic] < 0 ? 1 : 0].rows.push_back(rowOf(harmonic, n));
        if (orders[harmonic] > 0)
          pairsOfOrder_[orders[harmonic] / 2 - 1].push_back(
              {rowOf(harmonic, n), rowOf(orders.size() - 1 - harmonic, n)});
      }
    }
  }

  [[nodiscard]] Dense strainMatrixOf(const std::vector<Index>& kept,
                                     const typename FeneSystem<Lane>::Flow& flow, const Job& job) const {
    AlignedVector<Lane> unit(rows(), Lane(0.0));
    AlignedVector<Lane> term = unit;
    AlignedVector<Lane> image = unit;
    Dense matrix(kept.size(), kept.size());
    for (Index column = 0; column < matrix.cols(); ++column) {
      job.checkpoint();
      unit[kept[column]] = Lane(1.0);
      system_.flowTerm(flow, unit.data(), term.data(), nullptr);
      unit[kept[column]] = Lane(0.0);
      for (std::size_t i = 0; i < rows(); ++i) term[i] -= forcing_[i];
      system_.eulerStep(relaxation_, h_, unit.data(), term.data(), image.data());
      for (Index row = 0; row < matrix.rows(); ++row) matrix(row, column) = splitLanes(image[kept[row]])[0];
    }
    return matrix;
  }

  // Turns the density anticlockwise about z.
  void turn(Lane* u, const Lane& angle) const {
    const Lane firstCosine =
        gatherLanes<Lane>([&](std::size_t lane) { return std::cos(2 * splitLanes(angle)[lane]); });
    const Lane firstSine =
        gatherLanes<Lane>([&](std::size_t lane) { return std::sin(2 * splitLanes(angle)[lane]); });
    Lane cosine = firstCosine;
    Lane sine = firstSine;
    for (const std::vector<Pair>& pairs : pairsOfOrder_) {
      for (const Pair& pair : pairs) {
        const Lane before = u[pair.cosine];
        u[pair.cosine] = cosine * before - sine * u[pair.sine];
        u[pair.sine] = sine * before + cosine * u[pair.sine];
      }
      const Lane before = cosine;
      cosine = before * firstCosine - sine * firstSine;
      sine = before * firstSine + sine * firstCosine;
    }
  }

  // product = row × matrix, in every lane.
  static void multiply(const Lane* row, const Dense& matrix, Lane* product) {
    constexpr auto kLanes = static_cast<Index>(kLanesOf<Lane>);
    std::fill_n(product, matrix.cols(), Lane(0.0));
    ThinProduct<double>{reinterpret_cast<const double*>(row),
                        matrix.data(),
                        reinterpret_cast<double*>(product),
                        kLanes,
                        kLanes,
                        matrix.rows()}
        .run(matrix.cols());
  }

  // Solves (1 - k triangle) x = right in place. A complex pair of eigenvalues is a 2 × 2 block.
  static void solveTriangle(const Dense& triangle, const Lane& k, Lane* x) {
    for (Index end = triangle.rows(); end > 0;) {
      const Index last = end - 1;
      const Index first = last > 0 && triangle(last, last - 1) != 0 ? last - 1 : last;
      const Lane lower = 1.0 - triangle(last, last) * k;
      if (first == last) {
        x[last] = x[last] / lower;
      } else {
        const Lane upper = 1.0 - triangle(first, first) * k;
        const Lane above = triangle(first, last) * k;
        const Lane below = triangle(last, first) * k;
        const Lane scale = 1.0 / (upper * lower - above * below);
        const Lane right = x[first];
        x[first] = scale * (lower * right + above * x[last]);
        x[last] = scale * (upper * x[last] + below * right);
      }
      for (Index column = first; column < end; ++column) {
        const Lane solved = k * x[column];
        const double* entries = &triangle(0, column);
        for (Index row = 0; row < first; ++row) x[row] += entries[row] * solved;
      }
      end = first;
    }
  }

  const FeneSystem<Lane>& system_;
  std::array<Half, 2> halves_;                   // the cosines, and the sines
  std::vector<std::vector<Pair>> pairsOfOrder_;  // for the orders 2, 4, ...
  double h_ = 0;
  typename FeneSystem<Lane>::Relaxation relaxation_;
  AlignedVector<Lane> forcing_;  // what a unit strain does to the state at rest
};

}  // namespace rheokin
