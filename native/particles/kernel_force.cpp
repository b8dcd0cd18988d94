#include "particles/kernel_force.hpp"

namespace rheokin {
namespace {

constexpr auto kPairsPerVector = static_cast<Index>(Vector::size);
constexpr Index kRowsPerCheckpoint = 256;
// Below this exponent a kernel is 0 for every purpose, and its products stay clear of slow subnormal numbers.
constexpr double kLeastExponent = -300;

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

// One exponential serves four kernels: K is symmetric, and K(q_i, q_j) K(q_i, -q_j) = exp(-(q_i² + q_j²) /
// h²).
template <Index Dim>
void KernelForce::sumKernels(const Cloud& cloud, double bandwidth) {
  const double scale = 1 / (bandwidth * bandwidth);
  energy_ = scale / 2 * cloud.topRows(padded_).square().rowwise().sum();
  energy_.tail(padded_ - pairs_).setConstant(1e300);
  decay_ = (-2 * energy_ > kLeastExponent).select((-2 * energy_).max(kLeastExponent).exp(), 0.0);
  sums_.setZero(padded_);
  const double* connectors = cloud.data();
  const double* energies = energy_.data();
  const double* decays = decay_.data();
  double* sums = sums_.data();
  const Index stride = cloud.rows();
  const Index end = padded_;
  Overlap* overlap = overlaps_.data();
  for (Index i = 0; i < pairs_; ++i) {
    if (i % kRowsPerCheckpoint == 0) job_.checkpoint();
    std::array<Vector, Dim> own;
    for (Index k = 0; k < Dim; ++k) own[k] = Vector(scale * cloud(i, k));
    const Vector ownEnergy(energies[i]);
    const Vector ownDecay(decays[i]);
    Vector sum(0.0);
    for (Index j = i - i % kPairsPerVector; j < end; j += kPairsPerVector, ++overlap) {
      Vector product = own[0] * loadLanes<Vector>(connectors + j);
      for (Index k = 1; k < Dim; ++k) product += own[k] * loadLanes<Vector>(connectors + k * stride + j);
      const Vector exponent = magnitude(product) - ownEnergy - loadLanes<Vector>(energies + j);
      // Far out, rounding can leave the exponent well above 0.
      const Vector near = xsimd::exp(smaller(larger(exponent, Vector(kLeastExponent)), Vector(0.0)));
      const Vector far = ownDecay * loadLanes<Vector>(decays + j) / near;
      const Vector even = near + far;
      *overlap = {even, (near - far) ^ xsimd::bitofsign(product)};
      sum += even;
      // The pairs of the row's own vector have rows that hold it too.
      if (j > i) addLanes(sums + j, even);
    }
    sums[i] += xsimd::hadd(sum);
  }
}

template <Index Dim>
void KernelForce::sumPushes(const Cloud& cloud, Cloud& push) {
  Eigen::ArrayXd& inverse = energy_;
  inverse.head(pairs_) = sums_.head(pairs_).inverse();
  inverse.tail(padded_ - pairs_).setZero();
  const double* connectors = cloud.data();
  const double* inverses = inverse.data();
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
