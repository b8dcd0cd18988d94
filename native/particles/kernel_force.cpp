#include "particles/kernel_force.hpp"

#include <bit>
#include <numbers>

namespace rheokin {
namespace {

constexpr auto kPairsPerVector = static_cast<Index>(Vector::size);
constexpr Index kRowsPerCheckpoint = 256;

// 2 to a whole power. Below the least, a kernel is 0 for every purpose, and its products stay clear of slow
// subnormal numbers. No kernel needs more than the most, but far out rounding can ask for it.
Vector wholePowerOfTwo(const Vector& power) {
  constexpr double kLeast = -400;
  constexpr double kMost = 2;
  // The sum has the biased exponent in its lowest bits.
  const Vector biased = xsimd::min(xsimd::max(power, Vector(kLeast)), Vector(kMost)) + (0x1p52 + 1023);
  return std::bit_cast<Vector>(std::bit_cast<Bits>(biased) << 52);
}

// 2^x and 2^-x for |x| ≤ 1/2, to 1e-14. Their Taylor series share the even and the odd terms.
std::array<Vector, 2> smallPowersOfTwo(const Vector& x) {
  constexpr auto kTerms = [] {
    std::array<double, 12> terms = {1};
    for (std::size_t n = 1; n < terms.size(); ++n)
      terms[n] = terms[n - 1] * std::numbers::ln2 / static_cast<double>(n);
    return terms;
  }();
  const Vector square = x * x;
  Vector even(kTerms[10]);
  Vector odd(kTerms[11]);
  for (int n = 8; n >= 0; n -= 2) {
    even = even * square + kTerms[n];
    odd = odd * square + kTerms[n + 1];
  }
  return {even + x * odd, even - x * odd};
}

void addLanes(double* memory, const Vector& value) {
  storeLanes(memory, loadLanes<Vector>(memory) + value);
}

}  // namespace

KernelForce::KernelForce(Index pairs, bool isOneTerm, const Job& job)
    : pairs_(pairs),
      padded_(static_cast<Index>(ceilDivide(pairs, Vector::size) * Vector::size)),
      otherShare_(isOneTerm ? 0 : 1),
      job_(job),
      overlaps_(padded_ * (padded_ / kPairsPerVector + 1) / 2) {}

void KernelForce::evaluate(const Cloud& cloud, double bandwidth, Cloud& push) {
  constexpr std::array kSumKernels = {&KernelForce::sumKernels<1>, &KernelForce::sumKernels<2>,
                                      &KernelForce::sumKernels<3>};
  constexpr std::array kSumPushes = {&KernelForce::sumPushes<1>, &KernelForce::sumPushes<2>,
                                     &KernelForce::sumPushes<3>};
  (this->*kSumKernels[cloud.cols() - 1])(cloud, bandwidth);
  push.setZero(cloud.rows(), cloud.cols());
  (this->*kSumPushes[cloud.cols() - 1])(cloud, push);
  push.topRows(pairs_) *= 1 / (bandwidth * bandwidth);
  push.bottomRows(cloud.rows() - pairs_).setZero();
}

// K(q_i, ±q_j) = exp(-q_i² / 2h²) exp(-q_j² / 2h²) exp(±q_i·q_j / h²), so one series serves four kernels.
// Each factor keeps its whole powers of 2 apart, since it may be out of range where the product is not.
template <Index Dim>
void KernelForce::sumKernels(const Cloud& cloud, double bandwidth) {
  const double scale = std::numbers::log2e / (bandwidth * bandwidth);
  fractions_ = -scale / 2 * cloud.topRows(padded_).square().rowwise().sum();
  wholes_ = fractions_.rint();
  fractions_ = (std::numbers::ln2 * (fractions_ - wholes_)).exp();
  fractions_.tail(padded_ - pairs_).setZero();
  sums_.setZero(padded_);
  const double* connectors = cloud.data();
  const double* wholes = wholes_.data();
  const double* fractions = fractions_.data();
  double* sums = sums_.data();
  const Index stride = cloud.rows();
  const Index end = padded_;
  Overlap* overlap = overlaps_.data();
  for (Index i = 0; i < pairs_; ++i) {
    if (i % kRowsPerCheckpoint == 0) job_.checkpoint();
    std::array<Vector, Dim> own;
    for (Index k = 0; k < Dim; ++k) own[k] = Vector(scale * cloud(i, k));
    const Vector ownWhole(wholes[i]);
    const Vector ownFraction(fractions[i]);
    Vector sum(0.0);
    for (Index j = i - i % kPairsPerVector; j < end; j += kPairsPerVector, ++overlap) {
      Vector product = own[0] * loadLanes<Vector>(connectors + j);
      for (Index k = 1; k < Dim; ++k) product += own[k] * loadLanes<Vector>(connectors + k * stride + j);
      const Vector shift = xsimd::nearbyint(product);
      const auto [up, down] = smallPowersOfTwo(product - shift);
      const Vector whole = ownWhole + loadLanes<Vector>(wholes + j);
      const Vector fraction = ownFraction * loadLanes<Vector>(fractions + j);
      const Vector ofSame = fraction * wholePowerOfTwo(whole + shift) * up;
      const Vector ofOpposite = fraction * wholePowerOfTwo(whole - shift) * down;
      const Vector even = ofSame + ofOpposite;
      *overlap = {even, ofSame - ofOpposite};
      sum += even;
      // The pairs of the row's own vector have rows that hold it too.
      if (j > i) addLanes(sums + j, even);
    }
    sums[i] += xsimd::hadd(sum);
  }
}

template <Index Dim>
void KernelForce::sumPushes(const Cloud& cloud, Cloud& push) {
  inverseSums_.setZero(padded_);
  inverseSums_.head(pairs_) = sums_.head(pairs_).inverse();
  const double* connectors = cloud.data();
  const double* inverses = inverseSums_.data();
  double* pushes = push.data();
  const Index stride = cloud.rows();
  const Index end = padded_;
  const Vector otherShare(otherShare_);
  const Overlap* overlap = overlaps_.data();
  for (Index i = 0; i < pairs_; ++i) {
    std::array<Vector, Dim> own;
    std::array<Vector, Dim> total;
    for (Index k = 0; k < Dim; ++k) own[k] = Vector(cloud(i, k));
    total.fill(Vector(0.0));
    const Vector ownInverse(inverses[i]);
    for (Index j = i - i % kPairsPerVector; j < end; j += kPairsPerVector, ++overlap) {
      const auto [even, odd] = *overlap;
      const auto otherInverse = loadLanes<Vector>(inverses + j);
      const Vector ownWeight = ownInverse + otherShare * otherInverse;
      const Vector otherWeight = otherInverse + otherShare * ownInverse;
      for (Index k = 0; k < Dim; ++k) {
        const auto other = loadLanes<Vector>(connectors + k * stride + j);
        total[k] += ownWeight * (even * own[k] - odd * other);
        if (j > i) addLanes(pushes + k * stride + j, otherWeight * (even * other - odd * own[k]));
      }
    }
    for (Index k = 0; k < Dim; ++k) pushes[k * stride + i] += xsimd::hadd(total[k]);
  }
}

double medianBandwidth(const Cloud& cloud, Index pairs) {
  Eigen::ArrayXd squares = Eigen::ArrayXd::Zero(pairs * (pairs - 1));
  for (Index i = 1; i < pairs; ++i) {
    for (Index k = 0; k < cloud.cols(); ++k) {
      squares.segment(i * (i - 1), i) += (cloud.col(k).head(i) - cloud(i, k)).square();
      squares.segment(i * i, i) += (cloud.col(k).head(i) + cloud(i, k)).square();
    }
  }
  double* middle = squares.data() + squares.size() / 2;
  std::nth_element(squares.data(), middle, squares.data() + squares.size());
  return std::sqrt(*middle / std::log(2 * pairs));
}

}  // namespace rheokin
