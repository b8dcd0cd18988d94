#include "basis/jacobi.hpp"

#include <cmath>

namespace rheokin {
namespace {

// The coefficient of q_n in p_n^(a,c), where q is the family with `raised` larger by one.
double sameDegree(double n, double raised, double other) {
  const double sum = 2 * n + raised + other;
  // For n = 0 this ratio is 1, even where its terms both vanish.
  const double ratio = n == 0 ? 1 : (n + raised + other + 1) / (sum + 1);
  return std::sqrt(ratio * (n + raised + 1) / (sum + 2));
}

// The magnitude of the coefficient of q_(n-1) in the same expansion.
double lowerDegree(double n, double raised, double other) {
  const double sum = 2 * n + raised + other;
  return std::sqrt(n * (n + other) / (sum * (sum + 1)));
}

double none(double /*n*/) {
  return 0;
}

}  // namespace

JacobiExpansion::JacobiExpansion(double a, double c, Index count)
    : a_(a), c_(c), coefficients_(count, count + 1) {
  for (Index n = 0; n < count; ++n) {
    coefficients_.startVec(n);
    coefficients_.insertBack(n, n) = 1;
  }
  coefficients_.finalize();
}

template <class Same, class Neighbour>
JacobiExpansion JacobiExpansion::map(double a, double c, const Same& same, Index offset,
                                     const Neighbour& neighbour) const {
  const Index size = coefficients_.cols();
  Sparse ladder(size, size);
  ladder.reserve(2 * size);
  for (Index n = 0; n < size; ++n) {
    ladder.startVec(n);
    const auto degree = static_cast<double>(n);
    for (Index target = std::max<Index>(n - 1, 0); target < std::min(n + 2, size); ++target) {
      const double value = target == n ? same(degree) : target == n + offset ? neighbour(degree) : 0;
      if (value != 0) ladder.insertBack(n, target) = value;
    }
  }
  ladder.finalize();
  JacobiExpansion result(a, c, 0);
  result.coefficients_ = coefficients_ * ladder;
  return result;
}

JacobiExpansion JacobiExpansion::raiseA() const {
  const auto same = [&](double n) { return sameDegree(n, a_, c_); };
  const auto lower = [&](double n) { return -lowerDegree(n, a_, c_); };
  return map(a_ + 1, c_, same, -1, lower);
}

JacobiExpansion JacobiExpansion::raiseC() const {
  const auto same = [&](double n) { return sameDegree(n, c_, a_); };
  const auto lower = [&](double n) { return lowerDegree(n, c_, a_); };
  return map(a_, c_ + 1, same, -1, lower);
}

// The transpose of raiseC from the family (a, c - 1).
JacobiExpansion JacobiExpansion::timesT() const {
  const auto same = [&](double n) { return sameDegree(n, c_ - 1, a_); };
  const auto higher = [&](double n) { return lowerDegree(n + 1, c_ - 1, a_); };
  return map(a_, c_ - 1, same, 1, higher);
}

JacobiExpansion JacobiExpansion::derivative() const {
  const auto lower = [&](double n) { return std::sqrt(n * (n + a_ + c_ + 1)); };
  return map(a_ + 1, c_ + 1, none, -1, lower);
}

JacobiExpansion JacobiExpansion::weightedDerivative() const {
  const auto same = [&](double n) { return std::sqrt((n + c_) * (n + a_ + 1)); };
  return map(a_ + 1, c_ - 1, same, 1, none);
}

Sparse JacobiExpansion::coefficients(Index count) const {
  return coefficients_.leftCols(count);
}

JacobiRecurrence::JacobiRecurrence(double a, double c, Index count)
    : constant(std::exp((std::lgamma(a + c + 2) - std::lgamma(a + 1) - std::lgamma(c + 1)) / 2)),
      centre(count),
      across(std::max<Index>(count - 1, 0)) {
  // This is timesT after raiseC.
  for (Index i = 0; i < count; ++i) {
    const auto n = static_cast<double>(i);
    const double same = sameDegree(n, c, a);
    centre(i) = same * same + (i > 0 ? std::pow(lowerDegree(n, c, a), 2) : 0);
    if (i + 1 < count) across(i) = same * lowerDegree(n + 1, c, a);
  }
}

Dense JacobiRecurrence::valuesAt(const Column& points) const {
  Dense values = Dense::Constant(points.size(), centre.size(), constant);
  for (Index n = 0; n < across.size(); ++n) {
    values.col(n + 1) = (points.array() - centre(n)) * values.col(n).array();
    if (n > 0) values.col(n + 1) -= across(n - 1) * values.col(n - 1);
    values.col(n + 1) /= across(n);
  }
  return values;
}

// 1 / sqrt(B(a + 1, c + 1)). The arguments are small wherever it is needed.
double jacobiConstant(double a, double c) {
  return std::sqrt(std::tgamma(a + c + 2) / (std::tgamma(a + 1) * std::tgamma(c + 1)));
}

}  // namespace rheokin
