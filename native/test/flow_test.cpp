// The plane flow solver and its parts.
#include <Eigen/LU>

#include "test/flow_support.hpp"

namespace rheokin {
namespace {

Values fieldOf(const std::string& kernel) {
  const std::vector<double> planarGradients = {1, 0, 0, 0, -1, 0, 0, 0, 0, 0, 1, 0, 0, 0,
                                               0, 0, 0, 0, 0,  0, 0, 1, 0, 0, 0, 0, 0};
  return withEnsemble(
      {{"kernel", kernel},
       {"dim", 3.0},
       {"b", 10.0},
       {"stepTolerance", 1e-4},
       {"rheometer", 0.0},
       {"degree", 6.0},
       {"maxOrder", 0.0},
       {"topOrder", 0.0},
       {"weightExponent", 2.0},
       {"basis", "total-degree"},
       {"scheme", kernel == "spectral-fene" ? "adaptive" : "predictor-corrector"},
       {"gradients", planarGradients},
       {"sampler", kernel == "brownian" ? "dumbbells" : "spring-chains"},
       {"beads", kernel == "brownian" ? 2.0 : 3.0},
       {"split", kernel == "brownian" ? 1.0 : 2.0},
       {"stride", kernel == "brownian" ? 1.0 : 2.0},
       {"levelPaths", std::vector{11.0, 9.0}},
       {"atRest", std::vector<double>{0, 0, 0, 0, 0, 0, 2.0 / 3, 2.0 / 3, 2.0 / 3, 0, 0, 0}}});
}

TEST_CASE("transposing exchanges lanes and vectors") {
  std::array<Vector, Vector::size> tile;
  for (std::size_t i = 0; i < tile.size(); ++i)
    tile[i] = gatherLanes<Vector>([&](std::size_t lane) { return 10.0 * i + lane; });
  transposeLanes(tile);
  for (std::size_t i = 0; i < tile.size(); ++i) {
    for (std::size_t lane = 0; lane < tile.size(); ++lane)
      CHECK(splitLanes(tile[i])[lane] == 10.0 * lane + i);
  }
}

TEST_CASE("the triangle's rule integrates quartics exactly") {
  const ReferenceTriangle& triangle = referenceTriangle();
  for (int i = 0; i <= 4; ++i) {
    for (int j = 0; i + j <= 4; ++j) {
      double sum = 0;
      for (std::size_t point = 0; point < kCellPoints; ++point) {
        const Place& place = triangle.points[point];
        sum += triangle.pointWeights[point] * std::pow(place.x(), i) * std::pow(place.y(), j);
      }
      CHECK(sum ==
            doctest::Approx(std::tgamma(i + 1) * std::tgamma(j + 1) / std::tgamma(i + j + 3)).epsilon(1e-14));
    }
  }
}

TEST_CASE("sparse solves agree with dense ones") {
  // A grid, with a few unknowns that touch many others, so that some fronts have several blocks.
  constexpr int kSide = 14;
  constexpr int kSize = kSide * kSide;
  SparseSolver solver;
  for (const double skew : {0.0, 0.4}) {
    Entries entries;
    for (int i = 0; i < kSize; ++i) {
      entries.emplace_back(i, i, i % 7 == 0 ? -9 : 9);
      for (int j = 0; j < i; ++j) {
        if (i - j != 1 && i - j != kSide && (i % 5 != 0 || j % 5 != 0)) continue;
        entries.emplace_back(i, j, std::sin(i * j) / 3 + skew);
        entries.emplace_back(j, i, std::sin(i * j) / 3 - skew);
      }
    }
    const Sparse matrix = sparseFrom(entries, kSize, kSize);
    const Column right = Column::LinSpaced(kSize, -1, 2);
    inJob([&](Job& job) {
      solver.factor(matrix, skew == 0, job);
      CHECK((solver.solve(right, job) - Dense(matrix).partialPivLu().solve(right)).norm() < 1e-12);
    });
  }
}

TEST_CASE("with every field, shear stays uniform and a channel passes on what enters it") {
  for (const std::string kernel : {"peterlin", "spectral-fene", "brownian", "multilevel-sum"}) {
    for (const std::string transport : {"dg", "semi-lagrangian"}) {
      CAPTURE(kernel);
      CAPTURE(transport);
      // Simple shear is uniform, so transport must leave it as it is.
      Values periodic = channel(Kind::periodic, Kind::periodic, 1);
      periodic["transport"] = transport;
      periodic["polymerDiffusivity"] = kernel == "spectral-fene" ? 0.1 : 0.0;
      afterSteps(periodic, fieldOf(kernel), 3, [](PlaneFlow& flow, Job& /*job*/) {
        const std::span<const double> stress = flow.tensors();
        CHECK(stress[3] > 0.01);
        for (std::size_t point = 0; point < flow.mesh().pointCount(); ++point) {
          CHECK(stress[point * kComponents + 3] == doctest::Approx(stress[3]).epsilon(1e-6));
        }
      });

      Values open = channel(Kind::inflow, Kind::outflow, 0);
      open["transport"] = transport;
      open["Re"] = 30.0;
      afterSteps(open, fieldOf(kernel), 3, [&](PlaneFlow& flow, Job& job) {
        const std::vector<double> reading = Gauges(Settings(open), flow, job).read(true, job);
        const double inflow = reading[2 * 4 + 3];
        const double outflow = reading[3 * 4 + 3];
        CHECK(inflow == doctest::Approx(-1).epsilon(1e-6));
        CHECK(outflow == doctest::Approx(1).epsilon(1e-6));
      });
    }
  }
}

TEST_CASE("the conformation stays positive and bounded where the mesh is far too coarse") {
  for (const std::string transport : {"dg", "semi-lagrangian"}) {
    Values cavity = channel(Kind::wall, Kind::wall, 1);
    cavity["transport"] = transport;
    cavity["Wi"] = 50.0;
    cavity["relaxationTime"] = 50.0;
    cavity["modulus"] = 0.75 / 50;
    cavity["dt"] = 0.2;
    Values field = fieldOf("peterlin");
    field["b"] = 1000.0;
    afterSteps(cavity, field, 60, [](PlaneFlow& flow, Job& /*job*/) {
      const std::size_t points = flow.mesh().pointCount();
      double largestTrace = 0;
      for (std::size_t point = 0; point < points; ++point) {
        const Eigen::Matrix2d conformation = inPlane(&flow.tensors()[(points + point) * kComponents]);
        CHECK(conformation.determinant() > 0);
        CHECK(conformation.trace() > 0);
        largestTrace = std::max(largestTrace, conformation.trace());
      }
      CHECK(largestTrace > 100);
      CHECK(largestTrace < 1000);
    });
  }
}

TEST_CASE("a mesh that makes no sense is refused") {
  Values values = channel(Kind::wall, Kind::wall, 1);
  auto& cells = std::get<std::vector<double>>(values["cells"]);
  std::swap(cells[1], cells[2]);
  std::swap(cells[3], cells[5]);
  CHECK_THROWS_AS(CellBatches{Mesh{Settings{values}}}, Failure);
  cells[0] = 1e6;
  CHECK_THROWS_AS(Mesh{Settings{values}}, Failure);
}

}  // namespace
}  // namespace rheokin
