// An ensemble of linear chains: their memory, their initial states, and what is observed of their shapes.
#pragma once

#include "brownian/connector.hpp"
#include "brownian/ensemble.hpp"
#include "core/large_buffer.hpp"

namespace rheokin {

// The connectors of a bundle's chains, in order.
template <std::size_t Dim>
using Chain = std::span<Connector<Dim>>;

// A short run of steps of equal length. Every point of a field takes it with the same noise.
template <std::size_t Dim>
struct ChainSteps {
  static constexpr std::size_t kMostSteps = 16;

  AlignedVector<Connector<Dim>> noise;      // steps × links of (dW_{i+1} - dW_i) / sqrt(2)
  std::array<double, kMostSteps + 1> gain;  // the factor on kappa before and after each step
  std::size_t steps = 0;
  double dt = 0;
};

// It holds the memory that one thread works in.
template <std::size_t Dim>
class ChainStepper {
 public:
  virtual ~ChainStepper() = default;
  // Returns the rejected moves of each path.
  virtual Wide run(Chain<Dim> chain, const double* kappa, const ChainSteps<Dim>& batch) = 0;
};

// What may be reported after the stress and the mean of Q Q over the links.
enum class Extra { endToEnd, gyration, springLength4, bondAngleCos2, momentGenerating, stepSize };

// Settings: those of Ensemble, and
//   beads
//   extras   the names of Extra's values, separated by spaces
//   start    empty for equilibrium, or the mean connector of a stretched chain
//   spread   empty, or a 3 × 3 matrix. Each path's `start` is then turned to it times a Gaussian vector.
//
// Row (path × links + link) × dim + i of the state is component i of that connector.
template <std::size_t Dim>
class ChainEnsemble : public Ensemble {
 public:
  explicit ChainEnsemble(const Settings& settings);

  [[nodiscard]] std::size_t rows() const override { return paths() * links_ * Dim; }
  [[nodiscard]] std::size_t tensors() const override { return kTensors + extras_.size(); }

  // The twin is the same everywhere, so it is not carried.
  [[nodiscard]] Shipping shipping() const override {
    return {ceilDivide(paths(), Vector::size) * links_, Dim};
  }
  void pack(std::size_t shipment, Vector* cargo) const override;
  void unpack(std::size_t shipment, const Vector* cargo) override;

 protected:
  [[nodiscard]] std::size_t links() const { return links_; }
  [[nodiscard]] Chain<Dim> chainOf(std::size_t member, std::size_t bundle) const {
    return {&state_[(member * bundles() + bundle) * links_], links_};
  }

  virtual void sampleAtRest(Chain<Dim> chain, std::size_t bundle) const = 0;
  virtual void sampleStretched(Chain<Dim> chain, std::size_t bundle, const Connector<Dim>& mean) const = 0;
  [[nodiscard]] virtual WideTensor stressOf(Chain<Dim> chain, std::size_t bundle,
                                            const Instant& instant) const = 0;
  // The factors that take a connector to the vector that travels, and back, from the squared length of each.
  [[nodiscard]] virtual Vector toCargo(const Vector& length2) const = 0;
  [[nodiscard]] virtual Vector fromCargo(const Vector& length2) const = 0;
  // The step that an adaptive scheme would take.
  [[nodiscard]] virtual Wide stepSizeOf(Chain<Dim> /*chain*/, const Instant& instant) const {
    return instant.dt;
  }

  void prepare(Job& job) override;
  void accumulate(std::size_t member, std::size_t bundle, const Instant& instant,
                  std::span<Wide> sums) const override;
  // A histogram of all the connectors.
  std::vector<double> densityOn(const Settings& grid, const Job& job) override;
  void keepState(Archive& archive, const Job& job) override;
  double& unknown(std::size_t row, std::size_t point) override;

  Wide marchWith(ChainStepper<Dim>& stepper, const Leg& leg, const Tile& tile, const Job& job);
  // Adds to each link (dW_{i+1} - dW_i) / sqrt(2), for Gaussian increments of the variance dt.
  void addNoise(Chain<Dim> noise, std::size_t bundle, std::uint64_t word, Stream stream, double dt) const;

 private:
  [[nodiscard]] Connector<Dim> startOf(std::size_t bundle) const;
  [[nodiscard]] WideTensor extraOf(Extra extra, Chain<Dim> chain, const Instant& instant) const;
  [[nodiscard]] Connector<Dim>& shipped(std::size_t shipment, std::size_t point) const;

  std::size_t links_;
  std::vector<Extra> extras_;
  std::vector<double> start_;
  std::vector<double> spread_;
  LargeBuffer<Connector<Dim>> state_;  // members × bundles × links
};

// The ensemble of the kind `Kind` for the dimensions that the settings give.
template <template <std::size_t> class Kind>
std::unique_ptr<Ensemble> inDimensions(const Settings& settings) {
  switch (settings.count("dim", 1, 3)) {
    case 1:
      return std::make_unique<Kind<1>>(settings);
    case 2:
      return std::make_unique<Kind<2>>(settings);
    default:
      return std::make_unique<Kind<3>>(settings);
  }
}

}  // namespace rheokin
