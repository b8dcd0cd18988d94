#include "volumes/cell_steps.hpp"

namespace rheokin {
namespace {

constexpr Index kGhosts = 1;
constexpr auto kVectorWidth = static_cast<Index>(Vector::size);

// The flux through the faces before the cells at `speed` and `flow`, whose neighbours are `stride` apart.
// A cell's flow is its speed times its density. `courant` turns the sum of two speeds into cells per step.
//
// Where the speed keeps its sign, the jump of the flow is one f-wave, with the correction of their equation
// 29. It is limited only as far as keeps the density positive: the usual limiters would also flatten the
// peak, and triple the error of a nematic. Where two cells converge, they share the jump. Where they part,
// the face takes the density upwind of it.
RHEOKIN_INLINE Vector faceFlux(const double* speed, const double* flow, Index stride, double courant) {
  const auto at = [&](const double* values, Index offset) {
    return loadLanes<Vector>(values + offset * stride);
  };
  const Vector zero(0.0);
  const Vector speedBefore = at(speed, -1);
  const Vector speedAfter = at(speed, 0);
  const Vector before = at(flow, -1);
  const Vector after = at(flow, 0);
  const Vector sum = speedBefore + speedAfter;
  const auto isForward = sum > zero;

  const Vector bound = 2.0 * magnitude(xsimd::select(isForward, before, after));
  const Vector wave = larger(-bound, smaller(bound, after - before));
  const Vector correction = 0.5 * (1.0 - courant * magnitude(sum)) * wave;
  const Vector oneWay = xsimd::select(isForward, before + correction, after - correction);

  const auto parts = (speedBefore < zero) & (speedAfter > zero);
  const auto converges = (speedBefore > zero) & (speedAfter < zero);
  if (!xsimd::any(parts | converges)) return oneWay;
  const Vector density = xsimd::select(isForward, before / speedBefore, after / speedAfter);
  return xsimd::select(parts, 0.5 * sum * density, xsimd::select(converges, 0.5 * (before + after), oneWay));
}

}  // namespace

CellSteps::CellSteps(const Hemisphere& mesh, const Job& job, bool usesThreads)
    : mesh_(mesh),
      job_(job),
      usesThreads_(usesThreads),
      speeds_(Dense::Zero(mesh.columns() + 2 * kGhosts + kVectorWidth, mesh.rings() + 2 * kGhosts)),
      flows_(speeds_),
      fluxes_(speeds_),
      diagonal_(mesh.columns(), mesh.rings()),
      before_(mesh.rings()),
      after_(mesh.rings()),
      spectrum_(diagonal_.rows(), diagonal_.cols()),
      stage_(diagonal_.rows(), diagonal_.cols()),
      pivots_(diagonal_.rows(), diagonal_.cols()) {
  const double spacing = mesh.grid().spacing;
  for (Index ring = 0; ring < mesh.rings(); ++ring) {
    const double scale = 1 / (mesh.capacity(ring) * spacing * spacing);
    before_(ring) = mesh.isSphere() ? scale * std::sin(static_cast<double>(ring) * spacing) : 0;
    after_(ring) = mesh.isSphere() ? scale * std::sin(static_cast<double>(ring + 1) * spacing) : 0;
    for (Index wave = 0; wave < mesh.columns(); ++wave) {
      const Index number = Hemisphere::waveNumber(wave);
      const double chord =
          2 * std::sin(std::numbers::pi * static_cast<double>(number) / static_cast<double>(mesh.columns()));
      diagonal_(wave, ring) =
          -before_(ring) - after_(ring) - scale * chord * chord / std::sin(mesh.grid().polarAngle(ring));
      // Across the equator lies the same ring, turned by half a turn.
      if (ring + 1 == mesh.rings())
        diagonal_(wave, ring) += (mesh.isPlanar() || number % 2 == 0 ? 1 : -1) * after_(ring);
    }
  }
}

template <class Task>
void CellSteps::forRings(double operationsPerCell, const Task& task) const {
  constexpr Index kPanel = 16;
  const Index rings = mesh_.rings();
  if (rings <= kPanel || !usesThreads_) return task(0, rings);
  job_.parallelFor(ceilDivide(rings, kPanel), operationsPerCell * static_cast<double>(diagonal_.size()),
                   [&](std::size_t panel) {
                     const Index first = static_cast<Index>(panel) * kPanel;
                     task(first, std::min(kPanel, rings - first));
                   });
}

// Out of the plane the drift does not vanish at the pole, where the cells are narrow.
double CellSteps::fastestTurn(const Tensor& drift, double slack) const {
  const double round = std::abs(spin(drift)(0, 1)) + strainRate(drift).norm() / std::numbers::sqrt2 + slack;
  if (mesh_.isPlanar()) return round;
  const double throughPole = drift.col(2).head<2>().norm() + slack;
  return round + drift.row(2).head<2>().norm() + throughPole / std::tan(mesh_.grid().polarAngle(1)) / 2;
}

void CellSteps::transport(Cells& cells, const Tensor& drift, double dt) {
  if (!mesh_.isSphere()) return sweepRound(cells, drift, dt);
  sweepRound(cells, drift, dt / 2);
  sweepDown(cells, drift, dt);
  sweepRound(cells, drift, dt / 2);
}

// The speed is e_phi · K u.
void CellSteps::sweepRound(Cells& cells, const Tensor& drift, double dt) {
  const auto power = [&](int a, int b) { return mesh_.azimuthal(a, b); };
  const Column inPlane =
      drift(1, 0) * power(2, 0) - drift(0, 1) * power(0, 2) + (drift(1, 1) - drift(0, 0)) * power(1, 1);
  const Column fromPole = drift(1, 2) * power(1, 0) - drift(0, 2) * power(0, 1);
  const Index count = mesh_.columns();
  forRings(15, [&](Index first, Index rings) {
    // The cells at the pole are one, so nothing passes between them.
    for (Index ring = std::max<Index>(first, mesh_.isSphere() ? 1 : 0); ring < first + rings; ++ring) {
      const double polarAngle = mesh_.grid().polarAngle(ring);
      auto speed = speeds_.col(ring);
      auto flow = flows_.col(ring);
      speed.segment(kGhosts, count) = std::sin(polarAngle) * inPlane + std::cos(polarAngle) * fromPole;
      flow.segment(kGhosts, count) = speed.segment(kGhosts, count).array() * (1 + cells.col(ring).array());
      for (auto* values : {&speed, &flow}) {
        values->head(kGhosts) = values->segment(count, kGhosts);
        values->segment(count + kGhosts, kGhosts) = values->segment(kGhosts, kGhosts);
      }
      const double ratio = dt / (mesh_.capacity(ring) * mesh_.grid().spacing);
      for (Index face = 0; face <= count; face += kVectorWidth)
        storeLanes(&fluxes_(face, ring),
                   faceFlux(&speed(kGhosts + face), &flow(kGhosts + face), 1, ratio / 2));
      cells.col(ring) -= ratio * (fluxes_.col(ring).segment(1, count) - fluxes_.col(ring).head(count));
    }
  });
}

// The speed is sin(theta) e_theta · K u.
void CellSteps::sweepDown(Cells& cells, const Tensor& drift, double dt) {
  const auto power = [&](int a, int b) { return mesh_.azimuthal(a, b); };
  const Column stretch = (drift(0, 0) - drift(2, 2)) * power(2, 0) +
                         (drift(1, 1) - drift(2, 2)) * power(0, 2) +
                         (drift(0, 1) + drift(1, 0)) * power(1, 1);
  const Column fromPole = drift(0, 2) * power(1, 0) + drift(1, 2) * power(0, 1);
  const Column toPole = drift(2, 0) * power(1, 0) + drift(2, 1) * power(0, 1);
  const Index count = mesh_.columns();
  const Index rings = mesh_.rings();
  const double spacing = mesh_.grid().spacing;
  forRings(5, [&](Index first, Index panel) {
    for (Index ring = first; ring < first + panel; ++ring) {
      const double sine = std::sin(mesh_.grid().polarAngle(ring));
      const double cosine = std::cos(mesh_.grid().polarAngle(ring));
      auto speed = speeds_.col(kGhosts + ring).head(count);
      speed = sine * (sine * cosine * stretch + cosine * cosine * fromPole - sine * sine * toPole);
      flows_.col(kGhosts + ring).head(count) = speed.array() * (1 + cells.col(ring).array());
    }
  });
  // Beyond the equator lies the last ring, turned, with theta running the other way.
  const Index twist = mesh_.twist();
  for (Dense* values : {&speeds_, &flows_}) {
    const auto last = values->col(kGhosts + rings - 1);
    values->col(kGhosts + rings).head(count - twist) = -last.segment(twist, count - twist);
    values->col(kGhosts + rings).segment(count - twist, twist) = -last.head(twist);
  }

  fluxes_.col(0).setZero();
  forRings(10, [&](Index first, Index panel) {
    for (Index face = first + 1; face <= first + panel; ++face) {
      const double courant = dt / (2 * std::sin(static_cast<double>(face) * spacing) * spacing);
      for (Index column = 0; column < count; column += kVectorWidth) {
        storeLanes(&fluxes_(column, face),
                   faceFlux(&speeds_(column, kGhosts + face), &flows_(column, kGhosts + face), speeds_.rows(),
                            courant));
      }
    }
  });
  if (mesh_.isPlanar()) fluxes_.col(rings).setZero();
  for (Index ring = 0; ring < rings; ++ring)
    cells.col(ring) -=
        dt / (mesh_.capacity(ring) * spacing) * (fluxes_.col(ring + 1) - fluxes_.col(ring)).head(count);
  cells.col(0).setConstant(cells.col(0).mean());
}

void CellSteps::applyLaplacian(const Dense& spectrum, Dense& result) const {
  result = diagonal_.cwiseProduct(spectrum);
  for (Index ring = 1; ring < mesh_.rings(); ++ring) {
    result.col(ring) += before_(ring) * spectrum.col(ring - 1);
    result.col(ring - 1) += after_(ring - 1) * spectrum.col(ring);
  }
}

// Solves (1 - time Lap) x = spectrum, by Thomas's algorithm with one wave in each lane.
void CellSteps::solveImplicit(Dense& spectrum, double time) {
  pivots_.col(0) = (1 - time * diagonal_.col(0).array()).inverse();
  for (Index ring = 1; ring < mesh_.rings(); ++ring) {
    const auto share = time * before_(ring) * pivots_.col(ring - 1).array();
    pivots_.col(ring) = (1 - time * diagonal_.col(ring).array() - time * after_(ring - 1) * share).inverse();
    spectrum.col(ring).array() += share * spectrum.col(ring - 1).array();
  }
  for (Index ring = mesh_.rings(); ring-- > 0;) {
    if (ring + 1 < mesh_.rings()) spectrum.col(ring) += time * after_(ring) * spectrum.col(ring + 1);
    spectrum.col(ring).array() *= pivots_.col(ring).array();
  }
}

void CellSteps::diffuse(Cells& cells, double time) {
  if (time == 0) return;
  const auto operations = static_cast<double>(mesh_.columns()) / 2;
  forRings(operations, [&](Index first, Index rings) {
    spectrum_.middleCols(first, rings).noalias() = mesh_.waves() * cells.middleCols(first, rings);
  });
  applyLaplacian(spectrum_, stage_);
  stage_ = spectrum_ + time / 4 * stage_;
  solveImplicit(stage_, time / 4);
  stage_ = (4 * stage_ - spectrum_) / 3;
  solveImplicit(stage_, time / 3);
  forRings(operations, [&](Index first, Index rings) {
    cells.middleCols(first, rings).noalias() = mesh_.waves().transpose() * stage_.middleCols(first, rings);
  });
}

}  // namespace rheokin
