#include "meshless/spline_network.hpp"

namespace rheokin {

SplineNetwork::SplineNetwork(const NodeVectors& centres, const Place& units)
    : centres_(centres),
      middle_((centres.rowwise().maxCoeff() + centres.rowwise().minCoeff()) / 2),
      halfSize_(centres.rowwise().maxCoeff() - middle_),
      scale_(units.cwiseInverse() / halfSize_.cwiseQuotient(units).maxCoeff()) {}

// With s = r², the spline is f = s² log(s) / 2. Its gradient is 2 f' x, and its Hessian 2 f' I + 4 f'' x x.
void SplineNetwork::addSplines(const NodeVectors& places, Derivatives& table) const {
  for (Index centre = 0; centre < centres_.cols(); ++centre) {
    const Eigen::ArrayXd x = scale_.x() * (places.row(0).array() - centres_(0, centre));
    const Eigen::ArrayXd y = scale_.y() * (places.row(1).array() - centres_(1, centre));
    const Eigen::ArrayXd square = x.square() + y.square();
    const Eigen::ArrayXd logarithm = (square + 1e-300).log();
    const Eigen::ArrayXd slope = square * (2 * logarithm + 1);
    const Eigen::ArrayXd bend = 4 * logarithm + 6;
    table.value.col(centre) = square.square() * logarithm / 2;
    table.x.col(centre) = scale_.x() * slope * x;
    table.y.col(centre) = scale_.y() * slope * y;
    table.xx.col(centre) = scale_.x() * scale_.x() * (slope + bend * x.square());
    table.xy.col(centre) = scale_.x() * scale_.y() * bend * x * y;
    table.yy.col(centre) = scale_.y() * scale_.y() * (slope + bend * y.square());
  }
}

void SplineNetwork::addMonomials(const NodeVectors& places, Derivatives& table) const {
  const auto derivative = [&](Index axis, int power, int order) -> Eigen::ArrayXd {
    double factor = 1;
    for (int i = 0; i < order; ++i) factor *= (power - i) / halfSize_(axis);
    return factor *
           ((places.row(axis).array() - middle_(axis)) / halfSize_(axis)).pow(std::max(power - order, 0));
  };
  Index column = centres_.cols();
  for (int total = 0; total <= kDegree; ++total) {
    for (int ofY = 0; ofY <= total; ++ofY, ++column) {
      const auto monomial = [&](int inX, int inY) -> Column {
        return derivative(0, total - ofY, inX) * derivative(1, ofY, inY);
      };
      table.value.col(column) = monomial(0, 0);
      table.x.col(column) = monomial(1, 0);
      table.y.col(column) = monomial(0, 1);
      table.xx.col(column) = monomial(2, 0);
      table.xy.col(column) = monomial(1, 1);
      table.yy.col(column) = monomial(0, 2);
    }
  }
}

SplineNetwork::Derivatives SplineNetwork::at(const NodeVectors& places) const {
  const Dense zeros = Dense::Zero(places.cols(), size());
  Derivatives table = {zeros, zeros, zeros, zeros, zeros, zeros};
  addSplines(places, table);
  addMonomials(places, table);
  return table;
}

Dense SplineNetwork::sideConditions() const {
  constexpr Index kQuadratics = 6;
  Dense rows = Dense::Zero(kQuadratics, size());
  rows.leftCols(centres_.cols()) = at(centres_).value.middleCols(centres_.cols(), kQuadratics).transpose();
  return rows;
}

Dense SplineNetwork::rigidMotions() const {
  Dense weights = Dense::Zero(size(), 4);
  auto ofQuadratics = weights.middleRows<6>(centres_.cols());
  ofQuadratics.topLeftCorner<3, 3>().setIdentity();
  const Place squares = halfSize_.cwiseAbs2().normalized();
  ofQuadratics(3, 3) = squares.x();
  ofQuadratics(5, 3) = squares.y();
  return weights;
}

}  // namespace rheokin
