#include "recirculating/laps.hpp"

#include <Eigen/LU>
#include <numbers>

namespace rheokin {
namespace {

CircleFlow flowWithin(const RodLaw& law, const LapPiece& piece, double share) {
  Gradient<double> kappa;
  for (std::size_t i = 0; i < kGradientSize; ++i)
    kappa[i] = piece.first[i] + share * (piece.last[i] - piece.first[i]);
  return {law, kappa};
}

// Alexander's (1977) method of second order. It is L-stable, as the long steps beside a wall need.
class PieceStep {
 public:
  PieceStep(const RodLaw& law, std::size_t waves)
      : law_(law), length_(1 + waves), first_(waves), second_(waves) {}

  void setUp(const LapPiece& piece) {
    first_.setUp(flowWithin(law_, piece, kShare), kShare * piece.duration);
    second_.setUp(flowWithin(law_, piece, 1), kShare * piece.duration);
  }

  template <class Value>
  void take(Value* z, Value* stage) const {
    std::copy_n(z, length_, stage);
    first_.take(stage);
    for (std::size_t i = 1; i < length_; ++i) {
      const Value change = stage[i] - z[i];
      z[i] += Value((1 - kShare) / kShare * change.real(), (1 - kShare) / kShare * change.imag());
    }
    second_.take(z);
  }

 private:
  static constexpr double kShare = 1 - std::numbers::sqrt2 / 2;

  const RodLaw& law_;
  std::size_t length_;
  CircleStep first_;
  CircleStep second_;
};

// The lap's matrix, with its columns in SIMD lanes.
Eigen::MatrixXcd monodromy(PieceStep& step, std::span<const LapPiece> lap, std::size_t length,
                           const Job& job) {
  using Columns = xsimd::batch<Complex>;
  const std::size_t groups = ceilDivide(length, Vector::size);
  AlignedVector<Columns> matrix(groups * length);
  AlignedVector<Columns> stage(length);
  for (std::size_t i = 0; i < matrix.size(); ++i) {
    const auto isDiagonal = [&](std::size_t lane) {
      return i / length * Vector::size + lane == i % length ? 1.0 : 0.0;
    };
    matrix[i] = Columns(gatherLanes<Vector>(isDiagonal), Vector(0.0));
  }
  for (std::size_t piece = 0; piece < lap.size(); ++piece) {
    if (piece % 64 == 0) job.checkpoint();
    step.setUp(lap[piece]);
    for (std::size_t group = 0; group < groups; ++group) step.take(&matrix[group * length], stage.data());
    // What diffusion has damped would otherwise sink among the subnormal numbers, which are slow.
    for (std::size_t i = 0; piece % 8 == 0 && i < matrix.size(); ++i)
      matrix[i] += Columns(Complex(1e-100, 1e-100));
  }
  const auto size = static_cast<Eigen::Index>(length);
  return Eigen::MatrixXcd::NullaryExpr(size, size, [&](Eigen::Index row, Eigen::Index column) {
    const Columns& values = matrix[column / Vector::size * length + row];
    return Complex(values.real().get(column % Vector::size), values.imag().get(column % Vector::size));
  });
}

std::vector<LowWaves> withDiffusion(const RodLaw& law, std::span<const LapPiece> lap, std::size_t waves,
                                    const Job& job) {
  PieceStep step(law, waves);
  const auto size = static_cast<Eigen::Index>(1 + waves);
  // The mass is conserved, so its row asks for z_0 = 1 instead.
  Eigen::MatrixXcd balance = Eigen::MatrixXcd::Identity(size, size) - monodromy(step, lap, 1 + waves, job);
  balance(0, 0) = 1;
  Eigen::VectorXcd z = balance.partialPivLu().solve(Eigen::VectorXcd::Unit(size, 0));
  Eigen::VectorXcd stage(size);
  std::vector<LowWaves> states;
  for (const LapPiece& piece : lap) {
    step.setUp(piece);
    step.take(z.data(), stage.data());
    states.push_back({z(1), z(2)});
  }
  return states;
}

// With no diffusion z_n = z^n, and a piece maps z to (alpha z + beta) / (conj(beta) z + conj(alpha)).
struct Turn {
  Complex alpha = 1;
  Complex beta = 0;

  // The exponential of [[i w, e], [conj(e), -i w]], up to a real factor.
  static Turn under(const CircleFlow& flow, double duration) {
    const double growth2 = std::norm(flow.strain) - flow.spin * flow.spin;
    const double rate = std::sqrt(std::abs(growth2)) + 1e-100;
    const double sine = (growth2 > 0 ? std::tanh(rate * duration) : std::sin(rate * duration)) / rate;
    return {{growth2 > 0 ? 1 : std::cos(rate * duration), sine * flow.spin}, sine * flow.strain};
  }

  [[nodiscard]] Turn after(const Turn& first) const {
    const Complex own = alpha * first.alpha + beta * std::conj(first.beta);
    return {own / std::abs(own), (alpha * first.beta + beta * std::conj(first.alpha)) / std::abs(own)};
  }

  [[nodiscard]] Complex of(Complex z) const {
    return (alpha * z + beta) / (std::conj(beta) * z + std::conj(alpha));
  }

  // Fibres that keep turning have one inside the unit circle, which is the limit of weak diffusion. Otherwise
  // they all align, at the one on the circle that attracts.
  [[nodiscard]] Complex fixedPoint() const {
    const double excess = std::norm(beta) - alpha.imag() * alpha.imag();
    const double root = std::sqrt(std::abs(excess)) + 1e-100;
    if (excess > 0) return beta / Complex(std::copysign(root, alpha.real()), -alpha.imag());
    return beta / Complex(0, -alpha.imag() - std::copysign(root, alpha.imag()));
  }
};

std::vector<LowWaves> withoutDiffusion(const RodLaw& law, std::span<const LapPiece> lap) {
  std::vector<Turn> turns;
  Turn whole;
  for (const LapPiece& piece : lap)
    whole = turns.emplace_back(Turn::under(flowWithin(law, piece, 0.5), piece.duration)).after(whole);
  Complex z = whole.fixedPoint();
  std::vector<LowWaves> states;
  for (const Turn& turn : turns) {
    z = turn.of(z);
    z /= std::max(1.0, std::abs(z));
    states.push_back({z, z * z});
  }
  return states;
}

}  // namespace

std::vector<LowWaves> periodicState(const RodLaw& law, std::span<const LapPiece> lap, std::size_t waves,
                                    const Job& job) {
  return law.restDiffusivity + law.interaction > 0 ? withDiffusion(law, lap, waves, job)
                                                   : withoutDiffusion(law, lap);
}

}  // namespace rheokin
