// The orientation of tube segments that do not diffuse (Doi and Edwards, 1978):
//
//   A(t) = the integral over their age of m(age) Q(F),
//
// where F is the deformation since they were born isotropic, and Q the second moment of closure/deformed.hpp.
#pragma once

#include <functional>

#include "core/symmetric.hpp"
#include "linear/deformation.hpp"

namespace rheokin {

// The integral of cos(omega t) over a time `back` that ends at t = end. As a product it loses no digits.
template <class Lane>
Lane strainBefore(double omega, double end, const Lane& back) {
  using std::cos, std::sin;
  return omega == 0 ? back : 2 / omega * sin(omega / 2 * back) * cos(omega * (end - 0.5 * back));
}

// A part of the past under one gradient, kappa cos(omega t).
struct PastFlow {
  Gradient<double> kappa;
  double omega;
  double end;  // the value of that t at which it ends
  double length;

  [[nodiscard]] double rate() const;
  // The deformation from a time `back` before its end to that end.
  [[nodiscard]] Map since(const Vector& back) const;
};

// Sums the integral from the present into the past, to a tolerance relative to what it has summed.
class AgeIntegral {
 public:
  // m, at a time before the end of the flow that is being added.
  using Memory = std::function<Vector(const Vector& back)>;

  AgeIntegral(double tolerance, const Job& job);

  // Adds the segments born between two times before the end of a flow, which ended at the age reached.
  void add(const PastFlow& flow, double from, double to, const Memory& memory);
  // Moves on by so long into that flow.
  void pass(const PastFlow& flow, double length);
  // Adds a share of all segments, as if born at the age reached.
  void addRest(double share);
  // Segments that have less weight than this, all together, may as well be added so.
  [[nodiscard]] double negligibleShare() const { return 1e-4 * tolerance_; }

  [[nodiscard]] double age() const { return age_; }
  // A - I/3, and an estimate of its error.
  [[nodiscard]] const Symmetric<double>& deviation() const { return deviation_; }
  [[nodiscard]] double error() const { return error_; }
  // The number of panels evaluated.
  [[nodiscard]] double work() const { return work_; }

 private:
  // The panel's ends are in sqrt(age) less its value at the flow's end.
  void addPanel(const PastFlow& flow, double low, double high, const Memory& memory, int depth);

  double tolerance_;
  const Job* job_;
  Map later_;  // the deformation since the age reached
  double age_ = 0;
  bool hasFlowed_ = false;
  Symmetric<double> deviation_{};
  double size_ = 0;
  double error_ = 0;
  double work_ = 0;
};

}  // namespace rheokin
