#include "basis/symmetry.hpp"

#include <Eigen/Eigenvalues>
#include <Eigen/Geometry>
#include <vector>

#include "core/failure.hpp"

namespace rheokin {
namespace {

Tensor unit(Index row, Index column) {
  Tensor tensor = Tensor::Zero();
  tensor(row, column) = 1;
  return tensor;
}

std::vector<Tensor> candidateModes(int dim) {
  if (dim == 1) return {unit(0, 0)};
  std::vector<Tensor> modes = {unit(0, 0) - unit(1, 1)};
  if (dim == 3) modes.emplace_back(unit(0, 0) + unit(1, 1) - 2 * unit(2, 2));
  for (Index i = 0; i < dim; ++i) {
    for (Index j = i + 1; j < dim; ++j) {
      modes.emplace_back(unit(i, j) + unit(j, i));
      modes.emplace_back(unit(i, j) - unit(j, i));
    }
  }
  return modes;
}

// The laboratory's axes and the principal axes of strain, each with every choice of polar axis, and
// a frame whose polar axis is the vorticity.
std::vector<Tensor> candidateAxes(const Tensor& kappa, int dim) {
  std::vector<Tensor> candidates = {Tensor::Identity()};
  if (dim == 2) {
    const double angle = std::atan2(kappa(0, 1) + kappa(1, 0), kappa(0, 0) - kappa(1, 1)) / 2;
    candidates.push_back(Eigen::AngleAxisd(angle, Eigen::Vector3d::UnitZ()).toRotationMatrix());
  }
  if (dim < 3) return candidates;

  const Tensor principal = Eigen::SelfAdjointEigenSolver<Tensor>(strainRate(kappa)).eigenvectors();
  for (const Tensor& axes : {Tensor(Tensor::Identity()), principal}) {
    for (int first = 0; first < 3; ++first) {
      Tensor cycled;
      cycled << axes.col(first), axes.col((first + 1) % 3), axes.col((first + 2) % 3);
      candidates.push_back(cycled);
    }
  }
  const Eigen::Vector3d vorticity = angularVelocity(kappa);
  if (vorticity.norm() > 0) {
    const Eigen::Vector3d pole = vorticity.normalized();
    const Eigen::Vector3d across = pole.unitOrthogonal();
    Tensor axes;
    axes << across, pole.cross(across), pole;
    candidates.push_back(axes);
  }
  return candidates;
}

std::vector<Tensor> tensorsOf(std::span<const double> gradients) {
  require(!gradients.empty() && gradients.size() % 9 == 0, "gradients must hold 9 numbers each");
  std::vector<Tensor> tensors;
  for (std::size_t first = 0; first < gradients.size(); first += 9) {
    tensors.push_back(tensorFromRows(gradients.subspan(first, 9)));
    require(tensors.back().allFinite(), "gradients must be finite");
  }
  return tensors;
}

// The eigenvector that a planar gradient of unit size stretches most, if it lies in the plane and no other
// direction competes with it. In simple shear that is the direction of flow.
std::optional<Eigen::Vector3d> stretchingDirection(const Tensor& kappa) {
  constexpr double kRounding = 1e-12;
  const double mean = (kappa(0, 0) + kappa(1, 1)) / 2;
  const double half = kappa(0, 0) - mean;
  const double discriminant = half * half + kappa(0, 1) * kappa(1, 0);
  if (discriminant < -kRounding) return std::nullopt;
  const double root = discriminant > kRounding ? std::sqrt(discriminant) : 0;
  if (std::max(mean - root, kappa(2, 2)) > (mean + root) / 4 + kRounding) return std::nullopt;
  const Eigen::Vector3d first(kappa(0, 1), root - half, 0);
  const Eigen::Vector3d second(root + half, kappa(1, 0), 0);
  return (first.norm() > second.norm() ? first : second).normalized();
}

}  // namespace

Symmetry symmetryOf(const Tensor& kappa, int dim) {
  const double rounding = 1e-14 * kappa.cwiseAbs().maxCoeff();
  const auto vanishes = [&](double entry) { return std::abs(entry) <= rounding; };
  const bool isPlanar =
      vanishes(kappa(0, 2)) && vanishes(kappa(2, 0)) && vanishes(kappa(1, 2)) && vanishes(kappa(2, 1));
  if (!isPlanar) return Symmetry::none;
  const bool isAxial = vanishes(kappa(0, 0) - kappa(1, 1)) && vanishes(kappa(0, 1) + kappa(1, 0));
  if (dim == 3 && isAxial) return Symmetry::axial;
  return vanishes(kappa(0, 1)) && vanishes(kappa(1, 0)) ? Symmetry::diagonal : Symmetry::planar;
}

Frame bestFrame(std::span<const double> gradients, int dim) {
  const std::vector<Tensor> tensors = tensorsOf(gradients);
  Frame best;
  // A frame that suits them all suits each, so a few of them are enough to propose frames.
  constexpr std::size_t kMostSources = 4;
  for (const Tensor& source : std::span(tensors).first(std::min(kMostSources, tensors.size()))) {
    for (const Tensor& axes : candidateAxes(source, dim)) {
      Frame frame = {axes, Symmetry::axial};
      bool spins = false;
      for (const Tensor& kappa : tensors) {
        frame.symmetry = std::max(frame.symmetry, symmetryOf(frame.toFrame(kappa), dim));
        // A spin about z leaves an axial state alone, but turns a diagonal one off its axes.
        spins = spins || angularVelocity(kappa).norm() > 1e-14 * kappa.cwiseAbs().maxCoeff();
        if (spins && frame.symmetry == Symmetry::diagonal) frame.symmetry = Symmetry::planar;
        if (frame.symmetry >= best.symmetry) break;
      }
      if (frame.symmetry < best.symmetry) best = frame;
    }
  }
  return best;
}

// By Pythagoras, the modes hold all of a gradient only if they span it. The allowance is for a trace that
// rounding has left.
void requireSpanned(std::span<const double> gradients, std::span<const Tensor> modes,
                    std::span<const std::array<double, 9>> projections) {
  using Entries = Eigen::Map<const Eigen::Matrix<double, 9, 1>>;
  Eigen::Matrix<double, 8, 9> amounts = Eigen::Matrix<double, 8, 9>::Zero();
  for (std::size_t mode = 0; mode < modes.size(); ++mode)
    amounts.row(static_cast<Index>(mode)) = modes[mode].norm() * Entries(projections[mode].data());
  for (std::size_t first = 0; first < gradients.size(); first += 9) {
    const Entries kappa(&gradients[first]);
    const double whole = kappa.squaredNorm();
    require(whole - amounts.lazyProduct(kappa).squaredNorm() <= 1e-12 * whole + 1e-24,
            "kappa must be traceless, with the symmetry of the basis");
  }
}

std::optional<Frame> alignedFrame(std::span<const double> gradients, int dim) {
  Frame frame = bestFrame(gradients, dim);
  const bool isDiagonal = frame.symmetry == Symmetry::diagonal;
  if (dim < 3 || !(isDiagonal || frame.symmetry == Symmetry::planar)) return std::nullopt;

  std::optional<Eigen::Vector3d> pole;
  for (const Tensor& kappa : tensorsOf(gradients)) {
    if (kappa.isZero(0)) continue;
    // Any axis of a diagonal gradient can be the normal of the plane, so the most stretched must not be.
    const Eigen::Vector3d rates = frame.toFrame(kappa).diagonal();
    if (isDiagonal && !pole && rates.z() == rates.maxCoeff()) frame.axes.col(0).swap(frame.axes.col(2));
    const auto direction = stretchingDirection(frame.toFrame(kappa) / kappa.cwiseAbs().maxCoeff());
    if (!direction || (pole && direction->cross(*pole).norm() > 1e-12)) return std::nullopt;
    pole = direction;
  }
  if (!pole) return std::nullopt;
  Tensor turned;
  turned << Eigen::Vector3d::UnitZ().cross(*pole), Eigen::Vector3d::UnitZ(), *pole;
  return Frame{frame.axes * turned, isDiagonal ? Symmetry::diagonal : Symmetry::mirror};
}

std::vector<Tensor> modesSpanning(std::span<const double> gradients, const Frame& frame, int dim) {
  std::vector<Tensor> modes = candidateModes(dim);
  std::erase_if(modes, [&](const Tensor& mode) {
    for (std::size_t first = 0; first < gradients.size(); first += 9) {
      const Tensor kappa = frame.toFrame(tensorFromRows(gradients.subspan(first)));
      if (std::abs(mode.cwiseProduct(kappa).sum()) > 4e-14 * kappa.cwiseAbs().maxCoeff()) return false;
    }
    return true;
  });
  return modes;
}

}  // namespace rheokin
