#include "reduction/galerkin_model.hpp"

#include <unsupported/Eigen/MatrixFunctions>

namespace rheokin {

GalerkinModel::GalerkinModel(const AffineOperator& whole, Dense basis)
    : law_(&whole.law), basis_(std::move(basis)) {
  for (std::size_t term = 0; term < law_->terms(); ++term) {
    const Dense image = whole.image(term, basis_);
    Dense& rate = rates_.emplace_back(Dense::Zero(1 + size(), 1 + size()));
    rate.bottomRows(size()) = basis_.transpose() * image;
    residuals_.emplace_back(image - basis_ * rate.bottomRows(size()));
    outputs_.push_back(whole.outputsOn(term, basis_));
  }
}

Column GalerkinModel::project(const Column& unknowns) const {
  Column state(1 + size());
  state << 1, basis_.transpose() * unknowns;
  return state;
}

Column GalerkinModel::observe(const Tensor& kappa, const Column& state) const {
  return weightedSum(outputs_, law_->outputFactors(kappa)) * state;
}

Column GalerkinModel::residual(const Tensor& kappa, const Column& state) const {
  const Column factors = law_->rateFactors(kappa);
  Column sum = Column::Zero(basis_.rows());
  for (Index term = 0; term < factors.size(); ++term) sum += residuals_[term] * (factors(term) * state);
  return sum;
}

// An oscillation takes two exponentials of fourth order, with no commutator (Blanes and Moan, 2006).
Dense GalerkinModel::propagator(const Drive& drive, double from, double step) const {
  const auto rateAt = [&](double share) {
    return weightedSum(rates_, step * law_->rateFactors(gradientAt(drive, from + share * step)));
  };
  if (drive.omega == 0) return rateAt(0).exp();
  constexpr double kOffset = std::numbers::inv_sqrt3 / 2;
  const Dense early = rateAt(0.5 - kOffset);
  const Dense late = rateAt(0.5 + kOffset);
  const Dense first = (early + late) / 4 + kOffset * (early - late);
  const Dense second = (early + late) / 4 - kOffset * (early - late);
  return Dense(second.exp()) * Dense(first.exp());
}

Column GalerkinModel::steadyState(const Tensor& kappa) const {
  const Dense rate = weightedSum(rates_, law_->rateFactors(kappa)).bottomRows(size());
  Column state = Column::Ones(1 + size());
  if (size() > 0) state.tail(size()) = rate.rightCols(size()).partialPivLu().solve(-rate.col(0));
  return state;
}

}  // namespace rheokin
