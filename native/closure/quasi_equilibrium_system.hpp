// The quasi-equilibrium closure of FENE dumbbells, as a Nonlinear System. Its density is that of TiltedBall,
// so
//
//   stress = 2 C lambda(C).
#pragma once

#include "closure/conformation_system.hpp"
#include "linear/principal_axes.hpp"
#include "surrogate/shape_map.hpp"
#include "surrogate/tilted_ball.hpp"

namespace rheokin {

class QuasiEquilibriumSystem : public ConformationSystem {
 public:
  static constexpr bool kIsNonlinear = true;

  // The stiff part of the Jacobian is taken to be that of a Peterlin spring, f C - I.
  struct Relaxation {
    Vector ofAll;
    Vector ofTrace;
    Symmetric<Vector> conformation;
  };

  // Settings: dim and b; and map, which is newton or else goes with the others of makeShapeMap.
  explicit QuasiEquilibriumSystem(const Settings& settings)
      : QuasiEquilibriumSystem(TiltedBall(settings.count("dim", 1, 3), settings.number("b", 1e-3, 1e12))) {
    if (settings.text("map") != "newton") fitted_ = makeShapeMap(settings);
  }

  [[nodiscard]] double b() const { return b_; }
  [[nodiscard]] const TiltedBall& ball() const { return ball_; }
  [[nodiscard]] bool isFitted() const { return fitted_ != nullptr; }
  [[nodiscard]] static std::vector<double> start(const Job& /*job*/) {
    return std::vector<double>(kComponents);
  }
  [[nodiscard]] static Vector leastStress(const Flow& /*flow*/) { return Vector::broadcast(0.0); }
  [[nodiscard]] static bool mayCreep() { return false; }

  void flowTerm(const Flow& kappa, const Vector* u, Vector* out, const Vector* upcoming) const {
    ConformationSystem::flowTerm(kappa, u, out, upcoming);
    const Symmetric<Vector> stress = stressOf(u);
    for (std::size_t i = 0; i < kComponents; ++i) out[i] -= stress[i];
  }

  [[nodiscard]] Relaxation relaxation(double h, const Flow& /*flow*/, const Vector* u,
                                      const Job& /*job*/) const {
    const Vector room = (b_ + 2) * rest() - (u[0] + u[1] + u[2]);
    const Vector damping = h * (b_ + 2) / room;
    return {1.0 / (1.0 + damping), damping / (room + b_ * damping), conformationOf(u)};
  }

  static void eulerStep(const Relaxation& relaxation, double h, const Vector* u, const Vector* term,
                        Vector* out) {
    const Vector held = relaxation.ofTrace * (term[0] + term[1] + term[2]);
    for (std::size_t i = 0; i < kComponents; ++i)
      out[i] = u[i] + h * relaxation.ofAll * (term[i] - held * relaxation.conformation[i]);
  }

  [[nodiscard]] Observation<Vector> observe(const Flow& /*flow*/, const Vector* u) const {
    Observation<Vector> observation;
    std::ranges::copy(conformationOf(u), std::ranges::copy(stressOf(u), observation.begin()).out);
    return observation;
  }

  // A trial step may squeeze an axis past 0. Its stress is then -1, as it is in the limit.
  [[nodiscard]] PrincipalAxes axesOf(const Vector* u) const {
    PrincipalAxes principal = principalAxes({u[0], u[1], u[2], u[3], u[4], u[5]});
    for (Vector& value : principal.values) value = larger(Vector(-(1 - 1e-12) * rest()), value);
    return principal;
  }

  [[nodiscard]] TiltedBall::Principal principalStressOf(const TiltedBall::Principal& deviations) const {
    if (fitted_) return fitted_->stressOf(deviations);
    TiltedBall::Principal stress = ball_.multipliersOf(deviations);
    for (std::size_t i = 0; i < dim(); ++i) stress[i] *= 2.0 * (rest() + deviations[i]);
    return stress;
  }

 private:
  explicit QuasiEquilibriumSystem(const TiltedBall& ball)
      : ConformationSystem(ball.dim(), ball.rest(), 1 / ball.b(), (ball.b() + 2) * ball.rest() / ball.b()),
        b_(ball.b()),
        ball_(ball) {}

  [[nodiscard]] Symmetric<Vector> conformationOf(const Vector* u) const {
    Symmetric<Vector> conformation;
    for (std::size_t i = 0; i < kComponents; ++i) conformation[i] = i < dim() ? u[i] + rest() : u[i];
    return conformation;
  }

  [[nodiscard]] Symmetric<Vector> stressOf(const Vector* u) const {
    const PrincipalAxes principal = axesOf(u);
    return principal.tensorWith(principalStressOf(principal.values));
  }

  double b_;
  TiltedBall ball_;
  std::shared_ptr<const ShapeMap> fitted_;
};

}  // namespace rheokin
