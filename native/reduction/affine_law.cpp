#include "reduction/affine_law.hpp"

#include "basis/symmetry.hpp"

namespace rheokin {

AffineLaw::AffineLaw(std::vector<Tensor> modes, const Constants& constants)
    : modes_(std::move(modes)), constants_(constants) {
  require(terms() <= kMostTerms, "a gradient has at most eight modes");
  for (const Tensor& mode : modes_) {
    const Tensor projection = mode.transpose() / mode.squaredNorm();
    std::copy_n(projection.data(), kGradientSize, projections_.emplace_back().begin());
  }
}

Column AffineLaw::outputFactors(const Tensor& kappa) const {
  Column factors = Column::Ones(static_cast<Index>(terms()));
  for (Index mode = 0; mode < std::ssize(modes_); ++mode)
    factors(1 + mode) = modes_[mode].cwiseProduct(kappa).sum() / modes_[mode].squaredNorm();
  return factors;
}

Column AffineLaw::rateFactors(const Tensor& kappa) const {
  Column factors = outputFactors(kappa);
  factors(0) = constants_.rest + constants_.interaction * std::sqrt(2 * strainRate(kappa).squaredNorm());
  return factors;
}

void AffineLaw::checkGradients(std::span<const double> kappa) const {
  try {
    requireSpanned(kappa, modes_, projections_);
  } catch (const Failure&) {
    throw Failure(Failure::Kind::input,
                  "the reduced model was not trained on this kind of gradient. Train it on such a flow");
  }
}

}  // namespace rheokin
