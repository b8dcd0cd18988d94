// The material field: a batch of points, each with its own microstructure and velocity gradient.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "core/job.hpp"
#include "core/settings.hpp"
#include "core/simd.hpp"

namespace rheokin {

// A symmetric tensor is stored as xx yy zz xy xz yz.
inline constexpr std::size_t kComponents = 6;
inline constexpr std::array<std::size_t, kComponents> kRowOf = {0, 1, 2, 0, 0, 1};
inline constexpr std::array<std::size_t, kComponents> kColumnOf = {0, 1, 2, 1, 2, 2};

// Every field reports the stress, and then the second moment of its microstructure. Some add others.
inline constexpr std::size_t kTensors = 2;
inline constexpr std::size_t kObservables = kTensors * kComponents;
template <class Lane>
using Observation = std::array<Lane, kObservables>;

// A velocity gradient is row-major 3×3, with kappa_ij = du_i/dx_j.
inline constexpr std::size_t kGradientSize = 9;
template <class Lane>
using Gradient = std::array<Lane, kGradientSize>;

// The most memory that a field's state, or the report of one advance, may take.
inline constexpr double kMostBytes = 8.0 * 1024 * 1024 * 1024;

// One stretch of flow: the gradient at time t is kappa cos(omega t), for t from 0 to `duration`.
struct Drive {
  std::vector<double> kappa;  // points × 9
  double omega = 0;
  double duration = 0;
  std::vector<double> times;    // when to observe: ascending, within [0, duration]
  double stepLimit = HUGE_VAL;  // an adaptive method gives up after so many steps
  // A hint that the drive is one cycle of a periodic state that is wanted. A field may then leave its
  // state anywhere that is nearer to that periodic state.
  bool seeksCycle = false;
  // Asks for one observation, the mean of those at the times. The field may move each to a step nearby.
  bool isAveraged = false;
  // Empty, or points × 9: the gradient that the drive ends with, under which its one observation is taken.
  // A viscous stress belongs to that, and not to the mean over the step.
  std::vector<double> finalKappa;
};

struct Report {
  std::vector<double> values;               // times × replicas × tensors × points × components
  std::array<double, kTensors> error = {};  // a rheometer's own absolute estimate, for the first two
  double steps = 0;
  double rejectedMoves = 0;
  // Of a steady state: how fast its most unstable disturbance grows, or 0 if none does.
  double growthRate = 0;
  // Pairs of a time in the drive and what a reduced method watches: the size of its basis, or a bound.
  std::vector<double> log = {};
  // Of a trained model: the largest that each of its symptoms has been (trained/residual_watch.hpp).
  std::vector<double> symptoms = {};
};

// Constructors only check and keep their settings. Whatever takes time waits for the first job.
class Field {
 public:
  explicit Field(const Settings& settings);
  Field(const Field&) = delete;
  Field& operator=(const Field&) = delete;
  virtual ~Field() = default;

  [[nodiscard]] std::size_t points() const { return points_; }
  [[nodiscard]] std::size_t dim() const { return dim_; }
  // Unknowns of one point.
  [[nodiscard]] virtual std::size_t rows() const = 0;
  // Independent estimates of each observation. Their spread gives a sampling method's standard error.
  [[nodiscard]] virtual std::size_t replicas() const { return 1; }
  // Blocks of six numbers in one observation. A scalar takes the first place of a block of its own.
  [[nodiscard]] virtual std::size_t tensors() const { return kTensors; }
  [[nodiscard]] virtual bool canAverage() const { return false; }
  [[nodiscard]] std::size_t valuesPerTime() const { return replicas() * tensors() * points_ * kComponents; }

  // Reuses the memory of the report's values.
  void advance(const Drive& drive, Report& report, Job& job);
  // The steady observation of a field of one point, by a direct solve. The state is left as it is.
  // A nonlinear field finds the steady state that is near its own. If there is none, the error is infinite.
  Report steady(std::span<const double> kappa, Job& job);
  // The present observation, laid out as for one time.
  void observe(Report& report, Job& job);
  // The same, once the gradient has changed to `kappa`.
  void observeUnder(std::span<const double> kappa, Report& report, Job& job);
  // The density of a field of one point on a grid (core/density_grid.hpp): of its steady state, if it has
  // just found one.
  std::vector<double> density(const Settings& grid, Job& job);
  // The state as rows × points.
  std::vector<double> readState(Job& job);
  void writeState(std::span<const double> state, Job& job);

  // Whether `keepState` covers all that the later steps of a field depend on. Of rheometers, it does so only
  // for those of sample paths.
  [[nodiscard]] virtual bool isResumable() const { return false; }
  void archive(Archive& archive, Job& job);
  // Leaves a rheometer only part `rank` of `ranks` of its sample paths, if they are independent. Its reports
  // are then terms, whose sum over the parts is the whole's. It must come before the first job.
  virtual bool takeShare(std::size_t /*rank*/, std::size_t /*ranks*/) { return false; }

  // For transport in a planar flow, the state is split into shipments that threads can move independently.
  // Each has `vectors` × points SIMD vectors, whose lanes are rows. A field packs them in variables for which
  // any values are a valid state, so that no error of interpolation can make it unphysical.
  struct Shipping {
    std::size_t shipments;
    std::size_t vectors;
  };
  [[nodiscard]] virtual Shipping shipping() const = 0;
  // These two need a field that has advanced or been observed.
  virtual void pack(std::size_t shipment, Vector* cargo) const = 0;
  virtual void unpack(std::size_t shipment, const Vector* cargo) = 0;

 protected:
  // Where a point's observable goes in Report::values.
  [[nodiscard]] std::size_t slot(std::size_t time, std::size_t replica, std::size_t point,
                                 std::size_t observable) const {
    const std::size_t tensor = (time * replicas() + replica) * tensors() + observable / kComponents;
    return (tensor * points_ + point) * kComponents + observable % kComponents;
  }

  // Builds the operators, and sets every point at rest.
  virtual void prepare(Job& job) = 0;
  virtual void integrate(const Drive& drive, Report& report, Job& job) = 0;
  virtual void observeState(Report& report, const Job& job) = 0;
  virtual void solveSteady(std::span<const double> kappa, Report& report, Job& job);
  // For a field whose stress depends on the present gradient.
  virtual void changeGradient(std::span<const double> /*kappa*/) {}
  virtual std::vector<double> densityOn(const Settings& grid, const Job& job);
  // The field is prepared.
  virtual void keepState(Archive& /*archive*/, const Job& /*job*/) {}
  virtual double& unknown(std::size_t row, std::size_t point) = 0;

 private:
  friend class CompositeField;

  void checkGradients(std::span<const double> kappa) const;
  void ensurePrepared(Job& job);

  std::size_t points_;
  std::size_t dim_;
  bool isPrepared_ = false;
};

// Throws the failure of a solution that is no longer finite or physical.
[[noreturn]] void throwDiverged(double time);

}  // namespace rheokin
