#include "nematic/nematic_law.hpp"

#include "rods/steady_rods.hpp"

namespace rheokin {
namespace {

// The rate of a harmonic of degree 2 in isotropic rods, for a unit of its mode.
constexpr double kForcing = 0.4;
// The component of the velocity that each flow is.
constexpr std::array<std::size_t, NematicLaw::kMostFlows> kAxisOf = {0, 2};

double amountIn(const Tensor& tensor, const Tensor& mode) {
  return tensor.cwiseProduct(mode).sum() / mode.squaredNorm();
}

// Entry (i, y) of a · b.
Vector productAlongY(const Symmetric<Vector>& a, const Symmetric<Vector>& b, std::size_t i) {
  Vector sum(0.0);
  for (std::size_t k = 0; k < 3; ++k) sum += a[componentOf(i, k)] * b[componentOf(k, 1)];
  return sum;
}

}  // namespace

NematicLaw::NematicLaw(const Settings& settings, const Job& job)
    : basis_(settings),
      modes_(basis_.modes()),
      stencil_(basis_, modes_, basis_.shells(), job),
      decays_(rows()),
      driftOfShear_(modes_.size(), flows()),
      elasticity_(settings.number("elasticity", 0, 1e12)),
      solventViscosity_(1 / settings.number("Re", 1e-12, 1e12)),
      viscosities_(settings.numbers("viscosities").begin(), settings.numbers("viscosities").end()) {
  require(viscosities_.size() == 3 && basis_.law().dim == 3 && basis_.shells() > 2 && moments() >= 3,
          "a nematic needs three viscosities, three dimensions and a degree of at least 4");
  for (const Tensor& moment : basis_.moments())
    moments_.push_back(componentsOf(basis_.frame().toLaboratory(moment)));
  for (int shell = 1; shell < basis_.shells(); ++shell)
    decays_.segment(basis_.first(shell), basis_.harmonics().size(shell))
        .setConstant(basis_.law().decayOf(2 * shell));
  for (Index flow = 0; flow < flows(); ++flow) {
    const Tensor shear =
        Eigen::Vector3d::Unit(static_cast<Index>(kAxisOf[flow])) * Eigen::RowVector3d::UnitY();
    for (Index mode = 0; mode < driftOfShear_.rows(); ++mode)
      driftOfShear_(mode, flow) = amountIn(driftInFrame(basis_, shear), modes_[mode]);
  }
  const double perCurvature = 1 / (3 * settings.number("Er", 1e-12, 1e12));
  const double anisotropy = settings.number("anisotropy", 0, 1);
  const double strength = basis_.law().potential / 3;
  distortion_ = strength * distortionWith(perCurvature, anisotropy * perCurvature / 2);
  distortionInStress_ =
      settings.flag("isPrinted") ? distortionWith(perCurvature, anisotropy * perCurvature) : distortion_;
}

// The trace of Md turns no rod and bears no stress.
Dense NematicLaw::distortionWith(double ofLaplacian, double ofAnisotropy) const {
  const Tensor alongY = Eigen::Vector3d::UnitY().asDiagonal();
  return Dense::NullaryExpr(moments(), moments(), [&](Index row, Index column) {
    const Tensor curvature = tensorOf(moments_[column]);
    const Tensor change = ofLaplacian * curvature + ofAnisotropy * (alongY * curvature + curvature * alongY);
    return amountIn(change, tensorOf(moments_[row]));
  });
}

ModeAmounts<Vector> NematicLaw::drift(const Vector* c, const Surroundings& around) const {
  ModeAmounts<Vector> amounts;
  amounts.fill(Vector(0.0));
  for (Index mode = 0; mode < driftOfShear_.rows(); ++mode) {
    for (Index flow = 0; flow < flows(); ++flow)
      amounts[mode] += driftOfShear_(mode, flow) * around[moments() + flow];
  }
  for (Index mode = 0; mode < moments(); ++mode) {
    amounts[mode] += basis_.law().potential * c[mode];
    for (Index other = 0; other < moments(); ++other)
      amounts[mode] += 3 * distortion_(mode, other) * around[other];
  }
  return amounts;
}

void NematicLaw::rates(const Vector* c, const Surroundings& around, Index count, Vector* out) const {
  const ModeAmounts<Vector> amounts = drift(c, around);
  for (Index row = 0; row < count; ++row)
    out[row] = stencil_.rowTimes(row, amounts, c) - decays_(row) * c[row];
  for (Index mode = 0; mode < moments(); ++mode) out[mode] += kForcing * amounts[mode];
}

Symmetric<Vector> NematicLaw::tensorFrom(const Vector* coefficients) const {
  Symmetric<Vector> sum;
  sum.fill(Vector(0.0));
  for (Index mode = 0; mode < moments(); ++mode) {
    for (std::size_t i = 0; i < kComponents; ++i) sum[i] += moments_[mode][i] * coefficients[mode];
  }
  return sum;
}

// A symmetric K changes M at the rate K · M + M · K - 2 M4 : K, so the rows of degree 2 give M4 : K.
Symmetric<Vector> NematicLaw::fourthTimes(const Vector* c, const Symmetric<Vector>& moment,
                                          const Symmetric<Vector>& traceless) const {
  ModeAmounts<Vector> amounts;
  amounts.fill(Vector(0.0));
  for (Index mode = 0; mode < moments(); ++mode)
    amounts[mode] = contract(traceless, moments_[mode]) / contract(moments_[mode], moments_[mode]);
  ModeAmounts<Vector> change;
  for (Index row = 0; row < moments(); ++row)
    change[row] = kForcing * amounts[row] + stencil_.rowTimes(row, amounts, c);
  return combination(1.0, symmetricProduct(moment, traceless), -0.5, tensorFrom(change.data()));
}

std::array<Vector, NematicLaw::kMostFlows> NematicLaw::traction(const Vector* c,
                                                                const Surroundings& around) const {
  const double shape = basis_.law().shape;
  std::array<Vector, kMostMoments> ofField;
  for (Index mode = 0; mode < moments(); ++mode) {
    ofField[mode] = basis_.law().potential / 3 * c[mode];
    for (Index other = 0; other < moments(); ++other)
      ofField[mode] += distortionInStress_(mode, other) * around[other];
  }
  const Symmetric<Vector> field = tensorFrom(ofField.data());
  const Symmetric<Vector> moment = plusIdentity(tensorFrom(c), 1.0 / 3, 3);
  Symmetric<Vector> strain;
  strain.fill(Vector(0.0));
  for (Index flow = 0; flow < flows(); ++flow)
    strain[componentOf(kAxisOf[flow], 1)] = 0.5 * around[moments() + flow];
  const Symmetric<Vector> fourth =
      fourthTimes(c, moment, combination(elasticity_ * shape, field, viscosities_[1], strain));

  std::array<Vector, kMostFlows> force;
  for (Index flow = 0; flow < flows(); ++flow) {
    const std::size_t i = kAxisOf[flow];
    const std::size_t across = componentOf(i, 1);
    const Vector torque =
        (shape + 1) / 2 * productAlongY(field, moment, i) + (shape - 1) / 2 * productAlongY(moment, field, i);
    const Vector drag = productAlongY(strain, moment, i) + productAlongY(moment, strain, i);
    force[flow] = elasticity_ * (shape * moment[across] - torque) + fourth[across] + viscosities_[0] * drag +
                  (2 * solventViscosity_ + viscosities_[2]) * strain[across];
  }
  return force;
}

Tensor NematicLaw::deviationOf(const Column& coefficients) const {
  Tensor sum = Tensor::Zero();
  for (Index mode = 0; mode < moments(); ++mode) sum += coefficients(mode) * tensorOf(moments_[mode]);
  return sum;
}

}  // namespace rheokin
