// Steps for the dumbbell equation dQ = (kappa Q - F/2) dt + dW, with one path in each lane.
#pragma once

#include "brownian/connector.hpp"

namespace rheokin {

// A short run of steps of equal length. Every point of a field takes it with the same noise.
template <std::size_t Dim>
struct StepBatch {
  static constexpr std::size_t kMostSteps = 16;

  std::array<Connector<Dim>, kMostSteps> noise;
  std::array<double, kMostSteps + 1> gain;  // the factor on kappa before and after each step
  std::size_t steps = 0;
  double dt = 0;
};

// The semi-implicit predictor-corrector of Öttinger (1996), of weak order 2:
//
//   Q* = Q + (kappa Q - F/2) dt + dW
//   Q' + F' dt/4 = R = Q + (kappa Q + kappa' Q*) dt/2 - F dt/4 + dW
//
// The implicit force keeps Q' inside the ball whatever R is. A damped step has F' dt/2, and no F at all.
template <bool IsDamped>
struct PredictorCorrector {
  template <std::size_t FlowDim, std::size_t Dim, class Law>
  [[gnu::noinline]] static Wide run(Connector<Dim>& state, const Law spring, const double* kappa,
                                    const StepBatch<Dim>& batch) {
    const double h = batch.dt / (IsDamped ? 2 : 4);
    Connector<Dim> q = state;
    Connector<Dim> pull;  // h F
    const Wide pullFactor = h * spring.stiffness(squaredLength(q));
    for (std::size_t i = 0; i < Dim; ++i) pull[i] = pullFactor * q[i];

    for (std::size_t step = 0; step < batch.steps; ++step) {
      const double before = batch.gain[step] * batch.dt;
      const double after = batch.gain[step + 1] * batch.dt;
      Connector<Dim> right;
      Connector<Dim> predicted;
      for (std::size_t i = 0; i < Dim; ++i)
        right[i] = (IsDamped ? q[i] : q[i] - pull[i]) + batch.noise[step][i];
      for (std::size_t i = 0; i < FlowDim; ++i) {
        const Wide flow = convect<FlowDim>(kappa, q, i);
        predicted[i] = (IsDamped ? right[i] : right[i] - pull[i]) + before * flow;
        right[i] = right[i] + before / 2 * flow;
      }
      for (std::size_t i = 0; i < FlowDim; ++i) {
        right[i] = right[i] + after / 2 * convect<FlowDim>(kappa, predicted, i);
      }
      const Wide contraction = spring.contraction(squaredLength(right), h);
      for (std::size_t i = 0; i < Dim; ++i) {
        q[i] = contraction * right[i];
        // Near full extension this is more accurate than the force law at the rounded length.
        pull[i] = right[i] - q[i];
      }
    }
    if constexpr (Law::kIsBounded) keepInside(q, spring.b);
    state = q;
    return 0.0;
  }
};

// Euler-Maruyama, of weak order 1. A bounded spring rejects any move beyond Q² = b (1 - sqrt(dt))
// (Öttinger, 1996), which biases the result; `run` returns the rejections of each path.
struct EulerMaruyama {
  template <std::size_t FlowDim, std::size_t Dim, class Law>
  [[gnu::noinline]] static Wide run(Connector<Dim>& state, const Law spring, const double* kappa,
                                    const StepBatch<Dim>& batch) {
    const double margin = std::sqrt(batch.dt);
    Connector<Dim> q = state;
    Wide rejections = 0.0;
    for (std::size_t step = 0; step < batch.steps; ++step) {
      const Wide length2 = squaredLength(q);
      Wide stiffness = spring.stiffness(length2);
      // Only a path that started beyond the limit feels this cap. Its full force would throw it across
      // the ball at every step, and it would never move.
      if constexpr (Law::kIsBounded) stiffness = smaller(stiffness, 1 / margin);
      const Wide retained = 1.0 - batch.dt / 2 * stiffness;
      Connector<Dim> moved;
      for (std::size_t i = 0; i < Dim; ++i) moved[i] = retained * q[i] + batch.noise[step][i];
      for (std::size_t i = 0; i < FlowDim; ++i) {
        moved[i] = moved[i] + batch.gain[step] * batch.dt * convect<FlowDim>(kappa, q, i);
      }
      if constexpr (Law::kIsBounded) {
        const Wide limit = larger(spring.b * (1 - margin), length2);
        const Wide moved2 = squaredLength(moved);
        for (std::size_t i = 0; i < Dim; ++i) moved[i] = whereLess(moved2, limit, moved[i], q[i]);
        rejections = rejections + whereLess(moved2, limit, 0.0, 1.0);
      }
      q = moved;
    }
    state = q;
    return rejections;
  }
};

}  // namespace rheokin
