#include "linear/gmres.hpp"

#include <Eigen/Jacobi>

namespace rheokin {

Column solveByGmres(const std::function<Column(const Column&)>& times, const Column& right, double share,
                    Index mostProducts) {
  const Index most = std::min(mostProducts, right.size());
  Dense basis(right.size(), most + 1);
  basis.col(0) = right.normalized();
  // Rotations keep Arnoldi's matrix triangular. The entry of `target` below that is then the residual.
  Dense triangle = Dense::Zero(most + 1, most);
  Column target = right.norm() * Column::Unit(most + 1, 0);
  std::vector<Eigen::JacobiRotation<double>> rotations;

  Index size = 0;
  for (; size < most && std::abs(target(size)) > share * right.norm(); ++size) {
    Column next = times(basis.col(size));
    auto column = triangle.col(size);
    for (int pass = 0; pass < 2; ++pass) {
      const Column overlaps = basis.leftCols(size + 1).transpose() * next;
      next -= basis.leftCols(size + 1) * overlaps;
      column.head(size + 1) += overlaps;
    }
    column(size + 1) = next.norm();
    basis.col(size + 1) = next.normalized();

    for (Index i = 0; i < size; ++i) column.applyOnTheLeft(i, i + 1, rotations[i].adjoint());
    rotations.emplace_back().makeGivens(column(size), column(size + 1));
    column.applyOnTheLeft(size, size + 1, rotations.back().adjoint());
    target.applyOnTheLeft(size, size + 1, rotations.back().adjoint());
  }
  return basis.leftCols(size) *
         triangle.topLeftCorner(size, size).triangularView<Eigen::Upper>().solve(target.head(size));
}

}  // namespace rheokin
