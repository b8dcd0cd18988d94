// The stress of the quasi-equilibrium closure from a fit, in place of Newton's method.
//
// With z_i = (b + 2) c_i / (b - tr C), the principal stresses are z_i - 1 plus a correction. That is bounded,
// vanishes at rest, and depends only on the shape of the z_i, so it is far easier to fit than the
// multipliers.
#pragma once

#include <memory>

#include "core/job.hpp"
#include "core/settings.hpp"
#include "surrogate/tilted_ball.hpp"

namespace rheokin {

using AxisValues = TiltedBall::Principal;

// Of the z_i in descending order, with the sum Z and the shares m_i.
struct SpringShape {
  Vector stretch;   // (Z - dim) / (Z + scale), which is 0 at rest and 1 at the limit
  Vector upperGap;  // m_1 - m_2
  Vector lowerGap;  // m_2 - m_3
};

// The shapes of one dim and b, and their exact corrections.
class ShapeSpace {
 public:
  // Settings: dim and b.
  explicit ShapeSpace(const Settings& settings);

  [[nodiscard]] std::size_t dim() const { return ball_.dim(); }
  [[nodiscard]] double leastStretch() const { return -static_cast<double>(dim()) / scale_; }

  // `anisotropy` runs from isotropy to the loss of an axis, and `prolateness` from a disc to a needle.
  [[nodiscard]] SpringShape shapeAt(const Vector& stretch, const Vector& anisotropy,
                                    const Vector& prolateness) const;
  // Those from the `first` on of a sequence that fills the space evenly.
  [[nodiscard]] SpringShape scattered(std::size_t first) const;

  // The deviations of C from rest must descend.
  [[nodiscard]] SpringShape shapeOf(const AxisValues& deviations) const;
  [[nodiscard]] AxisValues deviationsOf(const SpringShape& shape) const;
  // z_i - 1, or NaN past the limit.
  [[nodiscard]] AxisValues uncorrected(const AxisValues& deviations) const;
  [[nodiscard]] AxisValues exactCorrection(const SpringShape& shape) const;

 private:
  TiltedBall ball_;
  double scale_;  // the Z near which coils unravel
};

// A fit gives the same correction to two axes whose gap is 0, so that the stress is continuous.
class ShapeMap {
 public:
  explicit ShapeMap(const Settings& settings) : space_(settings) {}
  virtual ~ShapeMap() = default;

  // In the order of the deviations, which may be any.
  [[nodiscard]] AxisValues stressOf(AxisValues deviations) const;
  // The largest, relative to the stress, at shapes that no fit has seen.
  [[nodiscard]] double measureError(const Job& job) const;

 protected:
  [[nodiscard]] const ShapeSpace& space() const { return space_; }
  [[nodiscard]] virtual AxisValues correctionAt(const SpringShape& shape) const = 0;

 private:
  ShapeSpace space_;
};

// Settings: dim and b; map, which is table or network; and mapNumbers, from fitShapeMap.
std::shared_ptr<const ShapeMap> makeShapeMap(const Settings& settings);

// The numbers of a map, followed by its error.
std::vector<double> fitShapeMap(const Settings& settings, Job& job);
std::size_t shapeMapSize(const Settings& settings);

}  // namespace rheokin
