// The steps of deterministic particles, dq_i/dt = kappa q_i - (F(q_i) - push_i) / 2.
#pragma once

#include "brownian/spring.hpp"
#include "particles/kernel_force.hpp"
#include "stepping/stepped_field.hpp"

namespace rheokin {

// Settings: those of Spring, which is hookean or fene; dim; particles, which is even; and
//   bandwidth   or 0 for the median's
//   dt          the longest step
//   stepStrain  the most that a step may be, times the largest entry of the gradient or the frequency
//   isImplicit, isOneTerm, isVirial
struct ParticleRules {
  explicit ParticleRules(const Settings& settings);

  Spring spring;
  Index dim;
  Index pairs;
  Index height;  // of a Cloud
  double bandwidth;
  double dt;
  double stepStrain;
  bool isImplicit;
  bool isOneTerm;
  bool isVirial;
};

class ParticleStepper : public PointStepper {
 public:
  ParticleStepper(const ParticleRules& rules, const Job& job);

  void begin(double* state, const Tensor& kappa) override;
  double longestStep(const Drive& drive) override;
  void step(double gain, double dt) override;
  PointObservation observe() override;
  double bandwidth();

 private:
  // An iterate of the implicit step.
  struct Trial {
    Cloud cloud;
    Cloud gradient;
    double objective = 0;
  };

  [[nodiscard]] Eigen::ArrayXd slackOf(const Cloud& cloud) const;
  const Cloud& push();
  void contract(double dt);
  void minimise(double dt);
  bool evaluate(Trial& trial, double dt);

  const ParticleRules& rules_;
  KernelForce force_;
  double* state_ = nullptr;
  Tensor kappa_;
  Cloud cloud_;
  Cloud moved_;
  Cloud push_;
  bool hasPush_ = false;
  double median_ = 0;
  int medianAge_ = 0;
};

}  // namespace rheokin
