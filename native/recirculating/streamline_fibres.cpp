// One periodic solve gives a whole streamline. Each cell then takes the quadratic that best fits those that
// cross it, so the cost is in proportion to the cells.
#include <Eigen/Cholesky>

#include "recirculating/laps.hpp"
#include "recirculating/steady_fibres.hpp"
#include "recirculating/streamlines.hpp"

namespace rheokin {
namespace {

// The normal equations for the real and imaginary parts of z_1 and z_2 at a cell's points.
class CellFit {
 public:
  void add(const Place& local, double weight, const LowWaves& z) {
    const Eigen::Matrix<double, kCellPoints, 1> shapes(pointShapes(local).data());
    normal_ += weight * shapes * shapes.transpose();
    right_ += weight * shapes * Eigen::RowVector4d(z[0].real(), z[0].imag(), z[1].real(), z[1].imag());
  }

  [[nodiscard]] bool isEmpty() const { return !(normal_.trace() > 0); }

  // A slight pull towards a constant settles what the streamlines leave open.
  void solve(LowWaves* states) const {
    const Square spread = Square::Identity() - Square::Constant(1.0 / kCellPoints);
    const Values values = (normal_ + 1e-6 * normal_.trace() * spread).llt().solve(right_);
    for (Index i = 0; i < values.rows(); ++i)
      states[i] = {Complex(values(i, 0), values(i, 1)), Complex(values(i, 2), values(i, 3))};
  }

 private:
  using Square = Eigen::Matrix<double, kCellPoints, kCellPoints>;
  using Values = Eigen::Matrix<double, kCellPoints, 4>;

  Square normal_ = Square::Zero();
  Values right_ = Values::Zero();
};

class StreamlineFibres : public SteadyFibres {
 public:
  using SteadyFibres::SteadyFibres;

 protected:
  void solve(const NodeVectors& velocity, const Column& psi, std::span<LowWaves> states,
             const Job& job) override {
    const std::vector<Streamline> lines = coveringStreamlines(mesh(), psi, seeds_, job);
    std::vector<std::vector<LowWaves>> along(lines.size());
    job.parallelFor(lines.size(), 1e3 * static_cast<double>(points() * waves()), [&](std::size_t line) {
      along[line] = periodicState(law(), lapOf(lines[line], velocity), waves(), job);
    });
    std::vector<CellFit> fits(mesh().cellCount());
    for (std::size_t line = 0; line < lines.size(); ++line) {
      LowWaves before = along[line].back();
      for (std::size_t i = 0; i < lines[line].size(); ++i) {
        const auto& [cell, from, to] = lines[line][i];
        fits[cell].add(from, (to - from).norm(), std::exchange(before, along[line][i]));
        fits[cell].add(to, (to - from).norm(), before);
      }
    }
    for (std::size_t cell = 0; cell < fits.size(); ++cell) {
      if (fits[cell].isEmpty()) addLocalState(cell, fits[cell], job);
      fits[cell].solve(&states[cell * kCellPoints]);
    }
  }

 private:
  [[nodiscard]] std::vector<LapPiece> lapOf(const Streamline& line, const NodeVectors& velocity) const {
    std::vector<LapPiece> lap;
    for (const auto& [cell, from, to] : line) {
      const Place middle = (from + to) / 2;
      const double length = (mesh().slopes(mesh().nodes(), cell, middle) * (to - from)).norm();
      const double speed = mesh().combine(velocity, cell, nodeShapes(middle)).norm();
      const double duration = std::min(length / (weissenberg() * speed + 1e-100), endlessTime());
      lap.push_back({gradientIn(cell, pointShapes(from)), gradientIn(cell, pointShapes(to)), duration});
    }
    return lap;
  }

  // Where the fluid is still, the fibres stay under their own gradient.
  void addLocalState(std::size_t cell, CellFit& fit, const Job& job) const {
    for (const Place& local : referenceTriangle().points) {
      const Gradient<double> kappa = gradientIn(cell, pointShapes(local));
      const LapPiece stay = {kappa, kappa, endlessTime()};
      fit.add(local, 1, periodicState(law(), {&stay, 1}, waves(), job).front());
    }
  }

  std::vector<std::size_t> seeds_;
};

}  // namespace

std::unique_ptr<Field> makeStreamlineFibres(const Settings& settings) {
  return std::make_unique<StreamlineFibres>(settings);
}

}  // namespace rheokin
