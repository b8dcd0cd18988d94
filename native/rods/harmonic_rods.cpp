#include "rods/harmonic_rods.hpp"

#include <numeric>

namespace rheokin {

template <class Lane>
HarmonicRods<Lane>::HarmonicRods(const Settings& settings)
    : basis_(settings),
      strainModes_(basis_.moments().size()),
      modes_(basis_.modes()),
      forcing_(2 / (static_cast<double>(law().dim) + 2)) {
  const std::span<const double> gradients = settings.numbers("gradients");
  for (std::size_t mode = 0; mode < modes_.size(); ++mode) {
    const Tensor inLaboratory = basis_.frame().toLaboratory(modes_[mode]);
    if (mode < strainModes_) moments_.push_back(componentsOf(inLaboratory));
    bool isExcited = mode < strainModes_ && law().potential > 0;
    for (std::size_t first = 0; first < gradients.size(); first += kGradientSize) {
      const Tensor kappa = tensorFromRows(gradients.subspan(first));
      isExcited =
          isExcited || std::abs(inLaboratory.cwiseProduct(kappa).sum()) > 1e-14 * kappa.cwiseAbs().maxCoeff();
    }
    const Tensor projection = inLaboratory.transpose() * (isExcited ? 1 / inLaboratory.squaredNorm() : 0);
    std::copy_n(projection.data(), kGradientSize, projections_.emplace_back().begin());
    if (!isExcited) modes_[mode].setZero();
  }
}

template <class Lane>
void HarmonicRods<Lane>::prepare(const Job& job) {
  ofMoments_ = RowStencil(basis_, std::span(modes_).first(strainModes_), 2, job);
  if (kLanesOf < Lane >> 1) prepareSteps(job);
}

template <class Lane>
void HarmonicRods<Lane>::prepareSteps(const Job& job) {
  if (whole_ || planar_) return;
  if constexpr (kLanesOf<Lane> == 1) {
    whole_.emplace(basis_, modes_, job);
  } else if (law().dim == 3 && basis_.frame().symmetry == Symmetry::planar) {
    planar_.emplace(basis_, modes_, job);
  } else {
    whole_.emplace(basis_, modes_, basis_.shells(), job);
  }
}

template <class Lane>
void HarmonicRods<Lane>::checkGradients(std::span<const double> kappa) const {
  requireSpanned(kappa, modes_, projections_);
}

template <class Lane>
typename HarmonicRods<Lane>::Flow HarmonicRods<Lane>::flow(const Gradient<Lane>& kappa) const {
  Flow result;
  result.amounts.fill(Lane(0.0));
  for (std::size_t mode = 0; mode < modes_.size(); ++mode)
    result.amounts[mode] =
        std::inner_product(kappa.begin(), kappa.end(), projections_[mode].begin(), Lane(0.0));
  result.strain = symmetricPart(kappa);
  result.diffusivity = law().diffusivity(result.strain);
  return result;
}

template <class Lane>
Lane HarmonicRods<Lane>::diffusivity(const Flow& flow, const Lane* u) const {
  if (!law().hasTubes) return flow.diffusivity;
  Lane crowding(1.0);
  for (int shell = 1; shell < basis_.shells(); ++shell) {
    const Lane* first = u + basis_.first(shell);
    const Lane power = std::inner_product(first, u + basis_.first(shell + 1), first, Lane(0.0));
    crowding = crowding + basis_.crowdingWeight(shell) * power;
  }
  return flow.diffusivity / (crowding * crowding);
}

template <class Lane>
void HarmonicRods<Lane>::flowTerm(const Flow& flow, const Lane* u, Lane* out, const Lane* upcoming) const {
  // The modes of strain are the moments themselves, so the mean field d U S adds d U c to each.
  const Lane present = diffusivity(flow, u);
  ModeAmounts<Lane> drift = flow.amounts;
  for (std::size_t mode = 0; mode < strainModes_; ++mode)
    drift[mode] = law().shape * drift[mode] + law().potential * present * u[mode];

  if (planar_) {
    planar_->apply(drift, present, u, out, upcoming);
  } else {
    if constexpr (kLanesOf<Lane> == 1) whole_->apply(drift, u, out);
    for (int shell = 1; shell < basis_.shells(); ++shell) {
      const Lane decay = law().decayOf(2 * shell) * present;
      const Index end = basis_.first(shell + 1);
      for (Index row = basis_.first(shell); row < end; ++row) {
        if constexpr (kLanesOf < Lane >> 1) out[row] = whole_->rowTimes(row, drift, u);
        out[row] -= decay * u[row];
      }
    }
  }
  for (std::size_t mode = 0; mode < strainModes_; ++mode) out[mode] += forcing_ * drift[mode];
}

template <class Lane>
void HarmonicRods<Lane>::eulerStep(const Lane& relaxation, double h, const Lane* u, const Lane* term,
                                   Lane* out) const {
  for (int shell = 1; shell < basis_.shells(); ++shell) {
    const Lane weight = h / (1.0 + law().decayOf(2 * shell) * relaxation);
    const Index end = basis_.first(shell + 1);
    for (Index row = basis_.first(shell); row < end; ++row) out[row] = u[row] + weight * term[row];
  }
}

template <class Lane>
Symmetric<Lane> HarmonicRods<Lane>::tensorFrom(const Lane* values) const {
  Symmetric<Lane> sum;
  for (std::size_t i = 0; i < kComponents; ++i) sum[i] = moments_[0][i] * values[0];
  for (std::size_t mode = 1; mode < strainModes_; ++mode) {
    for (std::size_t i = 0; i < kComponents; ++i) sum[i] += moments_[mode][i] * values[mode];
  }
  return sum;
}

// A symmetric K changes A at the rate K · A + A · K - 2 A4 : K, so the rows of degree 2 give A4 : K.
template <class Lane>
Observation<Lane> HarmonicRods<Lane>::observe(const Flow& flow, const Lane* u) const {
  const Symmetric<Lane> deviation = tensorFrom(u);
  return law().observe(flow.strain, deviation, [&](const Symmetric<Lane>& tensor) {
    ModeAmounts<Lane> amounts;
    for (std::size_t mode = 0; mode < strainModes_; ++mode)
      amounts[mode] = static_cast<double>(law().dim) / forcing_ * contract(tensor, moments_[mode]);
    ModeAmounts<Lane> rates;
    for (std::size_t row = 0; row < strainModes_; ++row)
      rates[row] = forcing_ * amounts[row] + ofMoments_.rowTimes(row, amounts, u);
    const Symmetric<Lane> moment = plusIdentity(deviation, law().isotropicMoment(), law().dim);
    return combination(1.0, symmetricProduct(moment, tensor), -0.5, tensorFrom(rates.data()));
  });
}

template class HarmonicRods<double>;
template class HarmonicRods<RodLanes>;

}  // namespace rheokin
