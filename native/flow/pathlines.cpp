#include "flow/pathlines.hpp"

#include <Eigen/LU>

#include "core/field.hpp"
#include "flow/locator.hpp"

namespace rheokin {
namespace {

class Pathline {
 public:
  Pathline(const Mesh& mesh, const Locator& locator, const NodeVectors& velocity, const Location& start)
      : mesh_(mesh), locator_(locator), velocity_(velocity), here_(start) {}

  // By midpoint steps, which go backwards for a negative duration.
  Eigen::Matrix2d meanGradientOver(double duration) {
    constexpr int kSteps = 32;
    const double dt = duration / kSteps;
    Eigen::Matrix2d sum = Eigen::Matrix2d::Zero();
    for (int step = 0; step < kSteps; ++step) {
      const Place place = valueAt(mesh_.nodes(), here_);
      const Location middle = locator_.walk(place + dt / 2 * valueAt(velocity_, here_), here_.cell);
      sum += mesh_.slopes(velocity_, middle.cell, middle.local) *
             mesh_.slopes(mesh_.nodes(), middle.cell, middle.local).inverse();
      here_ = locator_.walk(place + dt * valueAt(velocity_, middle), middle.cell);
    }
    return (sum - sum.trace() / 2 * Eigen::Matrix2d::Identity()) / kSteps;
  }

 private:
  [[nodiscard]] Place valueAt(const NodeVectors& vectors, const Location& where) const {
    return mesh_.combine(vectors, where.cell, nodeShapes(where.local));
  }

  const Mesh& mesh_;
  const Locator& locator_;
  const NodeVectors& velocity_;
  Location here_;
};

}  // namespace

std::vector<double> pathlineGradients(const Settings& settings, const Job& job) {
  const Mesh mesh(settings);
  const Locator locator(mesh);
  const std::span<const double> speeds = settings.numbers("velocity");
  require(speeds.size() == 2 * mesh.nodeCount(), "each node needs a velocity");
  const NodeVectors velocity = NodeVectors::Map(speeds.data(), 2, mesh.nodes().cols());
  const std::span<const double> places = settings.numbers("places");
  const std::size_t half = settings.count("stages", 2, 1e4) / 2;
  const double duration = settings.number("duration", 0, HUGE_VAL);
  std::vector<double> gradients(places.size() * half * kGradientSize);
  job.parallelFor(places.size() / 2, 1e4 * static_cast<double>(gradients.size()), [&](std::size_t point) {
    const std::optional<Location> start = locator.search({places[2 * point], places[2 * point + 1]}, 0);
    if (!start) throw Failure(Failure::Kind::input, "every place must be inside the flow");
    for (const bool isForward : {false, true}) {
      Pathline path(mesh, locator, velocity, *start);
      for (std::size_t i = 0; i < half; ++i) {
        const std::size_t stage = 2 * half * point + (isForward ? half + i : half - 1 - i);
        Tensor::Map(&gradients[stage * kGradientSize]).topLeftCorner<2, 2>() =
            path.meanGradientOver(isForward ? duration : -duration).transpose();
      }
    }
  });
  return gradients;
}

}  // namespace rheokin
