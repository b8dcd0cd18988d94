// A new product comes from Galerkin's condition in one coordinate at a time. What the other coordinates
// contribute is kept as products from the left and from the right, so a sweep is linear in their number.
#include "separated/pgd.hpp"

#include <Eigen/SparseLU>

#include "core/failure.hpp"
#include "linear/banded.hpp"
#include "reduction/pod.hpp"

namespace rheokin {
namespace {

// Solves (the sum over the links of matrix ⊗ coupling) x = right. The couplings' index runs fastest.
Column solveLinks(const Coordinate& links, Index reach, const std::vector<Dense>& couplings, Column right) {
  const Index count = couplings[0].rows();
  const auto forEachEntry = [&](const auto& add) {
    for (std::size_t i = 0; i < links.size(); ++i) {
      for (Index row = 0; row < links[i].matrix.rows(); ++row) {
        for (Sparse::InnerIterator entry(links[i].matrix, row); entry; ++entry) {
          for (Index column = 0; column < count; ++column)
            add(count * row, count * entry.col() + column, entry.value(), couplings[i].col(column));
        }
      }
    }
  };
  // The cells of a mesh have few neighbours, which may be far apart in number.
  if (count == 1 && reach > 20 * links[0].matrix.nonZeros() / right.size()) {
    Sparse sum(right.size(), right.size());
    for (std::size_t i = 0; i < links.size(); ++i) sum += couplings[i](0, 0) * links[i].matrix;
    const Eigen::SparseLU<Eigen::SparseMatrix<double>> factors(sum);
    return factors.info() == Eigen::Success ? Column(factors.solve(right)) : Column(NAN * right);
  }
  BandedSolver solver;
  solver.reset(right.size(), count * (reach + 1) - 1);
  forEachEntry([&](Index firstRow, Index column, double value, const auto& coupling) {
    Column::Map(&solver.at(firstRow, column), count) += value * coupling;
  });
  solver.factor();
  solver.solve(right);
  return right;
}

class Pgd {
 public:
  Pgd(const SeparatedSystem& system, const Job& job)
      : system_(system), job_(job), last_(system.source.size() - 1) {
    for (const Coordinate& links : system.coordinates) {
      const Dense none(links[0].matrix.rows(), 0);
      solution_.push_back(none);
      images_.emplace_back(links.size(), none);
      projections_.emplace_back(links.size());
      Index& reach = reaches_.emplace_back();
      for (const Link& link : links) {
        reach = std::max(reach, reachOf(link.matrix));
        states_ = std::max(states_, 1 + Index{link.to});
      }
    }
  }

  [[nodiscard]] const ProductSum& solution() const { return solution_; }
  [[nodiscard]] Index terms() const { return solution_[0].cols(); }

  // Returns the relative change of the solution.
  double enrich() {
    std::vector<Column> product = firstGuess();
    if (!alternate(product)) return 0;
    Dense earlier = sideBySide(solution_[last_], Column::Zero(product[last_].size()));
    if (!store(product)) return 0;
    solveForLast();
    const auto normOf = [&](const Dense& weights) {
      return std::sqrt(std::abs((weights * overlaps_).cwiseProduct(weights).sum()));
    };
    return normOf(solution_[last_] - earlier) / normOf(solution_[last_]);
  }

 private:
  // Rows are states. Column j tests the stored product j with the new one, and the last the new with itself.
  struct Contraction {
    Dense ofOperator;
    Column ofSource;
  };

  [[nodiscard]] Contraction end() const {
    Contraction unit = {Dense::Zero(states_, terms() + 1), Column::Ones(system_.source[0].cols())};
    unit.ofOperator.row(0).setOnes();
    return unit;
  }

  // Near what is known, or in many dimensions the overlaps would underflow, and stirred to break its
  // symmetry.
  [[nodiscard]] std::vector<Column> firstGuess() const {
    std::vector<Column> product;
    Index drawn = 1000 * terms();
    for (std::size_t d = 0; d <= last_; ++d) {
      const Index size = solution_[d].rows();
      const Column stir =
          irregularNumbers(size, std::exchange(drawn, drawn + size))
              .cwiseQuotient(Column::LinSpaced(size, 1, static_cast<double>(size)).cwiseSqrt());
      const Column known = terms() == 0 ? system_.source[d].rowwise().sum() : Column(solution_[d].col(0));
      product.emplace_back(
          (known.normalized() + (terms() == 0 ? 0.1 : 0.8) * stir.normalized()).normalized());
    }
    return product;
  }

  // Carries a contraction across coordinate d.
  [[nodiscard]] Contraction across(const Contraction& before, std::size_t d, const Column& factor,
                                   bool isForward) const {
    Contraction after = {Dense::Zero(states_, terms() + 1),
                         before.ofSource.cwiseProduct(system_.source[d].transpose() * factor)};
    Eigen::RowVectorXd tests(terms() + 1);
    for (std::size_t i = 0; i < images_[d].size(); ++i) {
      const auto& [from, to, matrix] = system_.coordinates[d][i];
      tests << factor.transpose() * images_[d][i], factor.dot(matrix * factor);
      after.ofOperator.row(isForward ? to : from) +=
          before.ofOperator.row(isForward ? from : to).cwiseProduct(tests);
    }
    return after;
  }

  [[nodiscard]] Column solveFactor(std::size_t d, const Contraction& left, const Contraction& right) const {
    Column residual = system_.source[d] * left.ofSource.cwiseProduct(right.ofSource);
    std::vector<Dense> couplings;
    for (std::size_t i = 0; i < images_[d].size(); ++i) {
      const Link& link = system_.coordinates[d][i];
      const Column weights = left.ofOperator.row(link.from).cwiseProduct(right.ofOperator.row(link.to));
      residual -= images_[d][i] * weights.head(terms());
      couplings.emplace_back(weights.tail<1>());
    }
    return solveLinks(system_.coordinates[d], reaches_[d], couplings, residual);
  }

  // On an operator that is not symmetric the sweeps need not settle, so they are few. Returns false if the
  // residual has nothing left.
  bool alternate(std::vector<Column>& product) const {
    constexpr int kMostSweeps = 6;
    for (int sweep = 0; sweep < kMostSweeps; ++sweep) {
      std::vector<Contraction> rights(last_ + 1, end());
      for (std::size_t d = last_; d > 0; --d) rights[d - 1] = across(rights[d], d, product[d], false);
      Contraction left = end();
      double leastOverlap = 1;
      for (std::size_t d = 0; d <= last_; ++d) {
        job_.checkpoint();
        const Column factor = solveFactor(d, left, rights[d]);
        const double size = factor.stableNorm();
        if (size == 0) return false;
        if (!std::isfinite(size)) throw Failure(Failure::Kind::stalled, "the separated iteration broke down");
        leastOverlap = std::min(leastOverlap, std::abs(product[d].dot(factor / size)));
        product[d] = factor / size;
        left = across(left, d, product[d], true);
        if (d == last_ && terms() > 0 && size < 1e-11 * solution_[last_].norm()) return false;
      }
      if (leastOverlap > 1 - 1e-6) break;
    }
    return true;
  }

  // Returns false if the product is in the span of the others.
  bool store(std::vector<Column>& product) {
    if (last_ == 1) {
      Dense basis = solution_[0];
      if (!extendBasis(basis, product[0], Dense(basis.rows(), 0))) return false;
      product[0] = basis.rightCols<1>();
    }
    const Index count = terms() + 1;
    Column overlaps = Column::Ones(count);
    for (std::size_t d = 0; d < last_; ++d) {
      solution_[d] = sideBySide(solution_[d], product[d]);
      overlaps.array() *= (solution_[d].transpose() * product[d]).array();
      for (std::size_t i = 0; i < images_[d].size(); ++i) {
        images_[d][i] = sideBySide(images_[d][i], system_.coordinates[d][i].matrix * product[d]);
        Dense& projection = projections_[d][i];
        projection.conservativeResize(count, count);
        projection.rightCols<1>() = solution_[d].transpose() * images_[d][i].rightCols<1>();
        projection.bottomRows<1>() = product[d].transpose() * images_[d][i];
      }
    }
    overlaps_.conservativeResize(count, count);
    overlaps_.rightCols<1>() = overlaps;
    overlaps_.bottomRows<1>() = overlaps.transpose();
    return true;
  }

  // Galerkin's method on all the products of the other coordinates.
  void solveForLast() {
    const Dense zeros = Dense::Zero(terms(), terms());
    std::vector<Dense> ofState(states_, zeros);
    ofState[0].setOnes();
    Dense ofSource = Dense::Ones(terms(), system_.source[0].cols());
    for (std::size_t d = 0; d < last_; ++d) {
      std::vector<Dense> next(states_, zeros);
      for (std::size_t i = 0; i < images_[d].size(); ++i) {
        const Link& link = system_.coordinates[d][i];
        next[link.to] += ofState[link.from].cwiseProduct(projections_[d][i]);
      }
      ofState = std::move(next);
      ofSource.array() *= (solution_[d].transpose() * system_.source[d]).array();
    }
    const Coordinate& links = system_.coordinates[last_];
    std::vector<Dense> couplings;
    for (const Link& link : links) {
      // Products may be all but dependent.
      couplings.emplace_back(ofState[link.from]).diagonal() *= 1 + (last_ == 1 ? 0 : 1e-12);
    }
    const Dense right = ofSource * system_.source[last_].transpose();
    solution_[last_] = solveLinks(links, reaches_[last_], couplings, right.reshaped())
                           .reshaped(terms(), right.cols())
                           .transpose();
    for (std::size_t i = 0; i < links.size(); ++i) images_[last_][i] = links[i].matrix * solution_[last_];
  }

  const SeparatedSystem& system_;
  const Job& job_;
  std::size_t last_;
  Index states_ = 1;
  std::vector<Index> reaches_;
  ProductSum solution_;
  // For each link of each coordinate: its matrix times the stored factors, and those tested with the same.
  std::vector<std::vector<Dense>> images_;
  std::vector<std::vector<Dense>> projections_;
  Dense overlaps_;  // of the products, without their last factors
};

}  // namespace

ProductSum solveSeparated(const SeparatedSystem& system, const PgdLimits& limits, const Job& job) {
  constexpr int kQuietTerms = 3;
  Pgd pgd(system, job);
  for (int quiet = 0; pgd.terms() < limits.mostTerms;) {
    const double change = pgd.enrich();
    if (!std::isfinite(change)) break;
    quiet = change < limits.threshold ? quiet + 1 : 0;
    if (change == 0 || quiet >= kQuietTerms) return pgd.solution();
  }
  throwStalled(pgd.terms());
}

void throwStalled(Index products) {
  throw Failure(Failure::Kind::stalled,
                "the separated iteration stalled at " + std::to_string(products) + " products");
}

Sparse prunedOf(const Dense& matrix) {
  return matrix.sparseView(1e-13 * matrix.lpNorm<Eigen::Infinity>(), 1);
}

void appendProducts(ProductSum& sum, const ProductSum& more) {
  sum.resize(more.size());
  for (std::size_t d = 0; d < more.size(); ++d) sum[d] = sideBySide(sum[d], more[d]);
}

}  // namespace rheokin
