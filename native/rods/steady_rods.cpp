#include "rods/steady_rods.hpp"

#include "linear/dense_inverse.hpp"
#include "linear/small_newton.hpp"

namespace rheokin {
namespace {

// In the unit of time 1 / D, the rods obey dc/dt = -lambda c + G(crowding² K_flow + d U S) c. The parameters
// of that are the coefficients of degree 2, and last the crowding.
class MeanFieldEquations {
 public:
  MeanFieldEquations(const RodBasis& basis, const Tensor& flowDrift, const Job& job)
      : basis_(basis), job_(job), flowDrift_(flowDrift), weights_(basis.unknowns()) {
    for (const Tensor& moment : basis.moments())
      parts_.push_back(basis.assemble(basis.law().potential * moment, 0, job));
    parts_.push_back(basis.assemble(flowDrift, 0, job));
    for (int shell = 1; shell < basis.shells(); ++shell) {
      const double weight = basis.law().hasTubes ? basis.crowdingWeight(shell) : 0;
      weights_.segment(basis.first(shell), basis.harmonics().size(shell)).setConstant(weight);
    }
  }

  [[nodiscard]] Column parametersOf(const Column& state) const {
    Column parameters(moments() + 1);
    parameters << state.head(moments()), 1 + state.dot(weights_.cwiseProduct(state));
    return parameters;
  }

  // The change of the parameters with a small change of the state.
  [[nodiscard]] Column changeOf(const Column& state, const Column& change) const {
    Column parameters(moments() + 1);
    parameters << change.head(moments()), 2 * state.dot(weights_.cwiseProduct(change));
    return parameters;
  }

  [[nodiscard]] BlockTridiagonalSystem at(const Column& parameters) const {
    Tensor drift = std::pow(parameters(moments()), 2) * flowDrift_;
    for (Index k = 0; k < moments(); ++k)
      drift += basis_.law().potential * parameters(k) * basis_.moments()[k];
    return basis_.assemble(drift, 1, job_);
  }

  // For each parameter, the solver's answer to the change that it makes in dc/dt.
  [[nodiscard]] Dense responses(ShiftedSolver& solver, const Column& state, const Column& parameters) const {
    Dense columns(state.size(), parameters.size());
    for (Index k = 0; k < parameters.size(); ++k) columns.col(k) = solver.solve(parts_[k].rate(state), job_);
    columns.col(moments()) *= 2 * parameters(moments());
    return columns;
  }

  // 1 less the parameters' answer to themselves.
  [[nodiscard]] Dense feedback(const Column& state, const Dense& responses) const {
    Dense matrix = Dense::Identity(responses.cols(), responses.cols());
    for (Index k = 0; k < responses.cols(); ++k) matrix.col(k) -= changeOf(state, responses.col(k));
    return matrix;
  }

 private:
  [[nodiscard]] Index moments() const { return basis_.first(2); }

  const RodBasis& basis_;
  const Job& job_;
  Tensor flowDrift_;
  Column weights_;
  std::vector<BlockTridiagonalSystem> parts_;
};

// The Jacobian is the linear operator plus a part of low rank, so Woodbury's formula inverts it. Only a mode
// that acts on the mean field can grow, so the search starts from a mixture of the responses.
double growthRateAt(const RodBasis& narrow, const Tensor& flowDrift, const Column& root, const Job& job) {
  const RodBasis basis = narrow.widened();
  const MeanFieldEquations equations(basis, flowDrift, job);
  Tensor deviation = Tensor::Zero();
  for (Index k = 0; k + 1 < root.size(); ++k) deviation += root(k) * narrow.moments()[k];
  Column parameters = Column::Constant(basis.first(2) + 1, root(root.size() - 1));
  for (Index k = 0; k < basis.first(2); ++k)
    parameters(k) = deviation.cwiseProduct(basis.moments()[k]).sum() / basis.moments()[k].squaredNorm();

  const BlockTridiagonalSystem system = equations.at(parameters);
  const Column state = solveSteadyState(system, job).state;
  // In strong shear the slow modes turn and decay at about the 2/3 power of the rate.
  const double crowding = root(root.size() - 1);
  const double shift =
      6.1 + basis.law().potential / 2 + std::pow(crowding * crowding * flowDrift.norm(), 2.0 / 3);
  ShiftedSolver solver(system);
  solver.factorise(shift, job);
  const Dense responses = equations.responses(solver, state, parameters);
  Dense inverseFeedback = equations.feedback(state, responses);
  invert(inverseFeedback, job);
  const auto solve = [&](const Column& right) -> Column {
    const Column linear = solver.solve(right, job);
    return linear + responses * (inverseFeedback * equations.changeOf(state, linear));
  };
  const Column start = responses * Column::LinSpaced(responses.cols(), 2, 3).cwiseSqrt();
  if (start.isZero(0)) return 0;
  const double rate = largestRealPart(solve, shift, start);
  // A director that is free to turn has the rate 0, but for rounding.
  return rate > 1e-8 * shift ? rate / (crowding * crowding) : 0;
}

}  // namespace

Tensor driftInFrame(const RodBasis& basis, const Tensor& kappa) {
  return basis.frame().toFrame(spin(kappa) + basis.law().shape * strainRate(kappa));
}

std::optional<SteadyRods> steadyRods(const RodBasis& basis, const Tensor& kappa, const Column& guess,
                                     const Job& job) {
  const double diffusivity = basis.law().diffusivity(componentsOf(strainRate(kappa)));
  require(diffusivity > 0, "a direct steady solve needs diffusion");
  const Tensor flowDrift = driftInFrame(basis, kappa) / diffusivity;
  if (!basis.law().hasMeanField()) {
    const SteadySolution solution = solveSteadyState(basis.assemble(flowDrift, 1, job), job);
    return SteadyRods{solution.state, solution.lastCorrection};
  }

  const MeanFieldEquations equations(basis, flowDrift, job);
  Column state;
  Dense responses;
  const auto root = nearbyRoot(equations.parametersOf(guess), [&](const Column& parameters) {
    const BlockTridiagonalSystem system = equations.at(parameters);
    ShiftedSolver solver(system);
    solver.factorise(0, job);
    state = solver.solve(system.forcing, job);
    state += solver.solve(system.rate(state), job);
    responses = equations.responses(solver, state, parameters);
    return NewtonTerms{parameters - equations.parametersOf(state), equations.feedback(state, responses)};
  });
  if (!root) return std::nullopt;
  const Column lastChange = responses * root->lastStep;
  return SteadyRods{state + lastChange, lastChange,
                    diffusivity * growthRateAt(basis, flowDrift, root->unknowns, job)};
}

}  // namespace rheokin
