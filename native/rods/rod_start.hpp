// The density of rods at time 0, from its second moments.
#pragma once

#include "core/symmetric.hpp"
#include "linear/matrix.hpp"

namespace rheokin {

Tensor tensorOf(const Symmetric<double>& components);
Symmetric<double> componentsOf(const Tensor& tensor);

// Settings: dim; start, the six components of <uu> - I/d; and startsDeformed. The density is the Bingham
// one, which has the most entropy and includes the nematic states. With startsDeformed it is that of
// closure/deformed.hpp.
class RodStart {
 public:
  struct Node {
    Eigen::Vector3d direction;
    double weight;
  };

  explicit RodStart(const Settings& settings);

  [[nodiscard]] const Symmetric<double>& deviation() const { return deviation_; }
  [[nodiscard]] bool isIsotropic() const { return contract(deviation_, deviation_) == 0; }
  [[nodiscard]] bool isDeformed() const { return isDeformed_; }
  // The columns are the principal axes. On the circle the last is z.
  [[nodiscard]] const Tensor& axes() const { return axes_; }
  // Along each axis: b of the density exp(-sum b_i u_i²), or, if deformed, 1 / stretch². The least is 0 or 1.
  [[nodiscard]] const Eigen::Vector3d& sharpness() const { return sharpness_; }

  // Not normalised, and blunted so that no sharpness exceeds the given one.
  [[nodiscard]] double density(const Eigen::Vector3d& direction, double mostSharpness) const;
  // Directions whose weighted sum gives the Bingham average of any even polynomial up to a degree.
  [[nodiscard]] std::vector<Node> quadrature(int degree) const;

 private:
  std::size_t dim_;
  bool isDeformed_;
  Symmetric<double> deviation_{};
  Tensor axes_ = Tensor::Identity();
  Eigen::Vector3d sharpness_ = Eigen::Vector3d::Zero();
};

}  // namespace rheokin
