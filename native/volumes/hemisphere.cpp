#include "volumes/hemisphere.hpp"

namespace rheokin {

Hemisphere::Hemisphere(const Settings& settings)
    : grid_(settings, settings.count("dim", 2, 3)), isPlanar_(settings.flag("planar") || grid_.dim == 2) {
  require(grid_.columns % 4 == 0 && grid_.columns >= 8, "cells must be even, and at least 4");
}

void Hemisphere::prepare(bool withCrowding, const Job& job) {
  const auto count = static_cast<double>(columns());
  capacities_ = Column::NullaryExpr(rings(), [&](Index ring) { return std::sin(grid_.polarAngle(ring)); });
  shares_ = capacities_ / (capacities_.sum() * count);
  monomials_ = Dense::NullaryExpr(columns(), 25, [&](Index column, Index power) {
    const double azimuth = grid_.azimuth(column);
    return std::pow(std::cos(azimuth), static_cast<int>(power / 5)) * std::pow(std::sin(azimuth), power % 5);
  });
  polarWeights_ = Dense::NullaryExpr(rings(), 5, [&](Index ring, Index power) {
    const double height = isSphere() ? std::cos(grid_.polarAngle(ring)) : 0;
    return shares_(ring) * std::pow(std::sin(grid_.polarAngle(ring)), power) * std::pow(height, 4 - power);
  });
  waves_ = Dense::NullaryExpr(columns(), columns(), [&](Index wave, Index column) {
    const double phase = 2 * std::numbers::pi * static_cast<double>(waveNumber(wave) * column) / count;
    const bool isSingle = wave == 0 || wave + 1 == columns();
    return std::sqrt((isSingle ? 1 : 2) / count) *
           (wave > 0 && wave % 2 == 0 ? std::sin(phase) : std::cos(phase));
  });
  if (withCrowding) tabulateCrowding(job);
}

// |u × u'| depends on the difference of the azimuths alone, so each wave couples only to itself.
void Hemisphere::tabulateCrowding(const Job& job) {
  const double isotropicSine = isSphere() ? std::numbers::pi / 4 : 2 / std::numbers::pi;
  const Eigen::ArrayXd cosines =
      (grid_.spacing * Eigen::ArrayXd::LinSpaced(columns(), 0, static_cast<double>(columns() - 1))).cos();
  crowdingKernels_.assign(columns() / 2 + 1, Dense(rings(), rings()));
  for (Index ring = 0; ring < rings(); ++ring) {
    job.checkpoint();
    Dense sines(columns(), rings());
    for (Index other = 0; other < rings(); ++other) {
      const double across = std::sin(grid_.polarAngle(ring)) * std::sin(grid_.polarAngle(other));
      const double along = std::cos(grid_.polarAngle(ring)) * std::cos(grid_.polarAngle(other));
      const auto sineWith = [&](double sign) {
        return (1 - (sign * across * cosines + along).square()).max(0).sqrt().eval();
      };
      sines.col(other) =
          (sineWith(1) + sineWith(isPlanar_ ? -1 : 1)) / 2 * shares_(ring) * shares_(other) / isotropicSine;
    }
    const Dense spectrum = waves_ * sines;
    for (Index number = 0; number < std::ssize(crowdingKernels_); ++number) {
      const Index wave = std::max<Index>(0, 2 * number - 1);
      crowdingKernels_[number].col(ring) = spectrum.row(wave) / waves_(wave, 0);
    }
  }
}

Eigen::Matrix<double, 5, 5> Hemisphere::fourthMoments(const Cells& cells) const {
  const Dense aroundAxis = cells.lazyProduct(polarWeights_);
  Eigen::Matrix<double, 5, 5> moments = Eigen::Matrix<double, 5, 5>::Zero();
  for (int a = 0; a <= 4; ++a) {
    for (int b = 0; a + b <= 4; ++b) {
      if (!isPlanar_ || (a + b) % 2 == 0) moments(a, b) = azimuthal(a, b).dot(aroundAxis.col(a + b));
    }
  }
  return moments;
}

double Hemisphere::crowding(const Cells& cells) const {
  const Dense spectrum = cells.transpose() * waves_.transpose();
  double total = 1;
  for (Index wave = 0; wave < columns(); ++wave)
    total += spectrum.col(wave).dot(crowdingKernels_[waveNumber(wave)] * spectrum.col(wave));
  return total;
}

std::vector<double> Hemisphere::density(const Cells& cells, const SphereGrid& target) const {
  const auto valueAt = [&](Index column, Index ring) {
    const Index mirrored = ring >= rings() ? 2 * rings() - 1 - ring : ring;
    const Index turned = column + (ring >= rings() ? twist() : 0) + (mirrored < 0 ? twist() : 0);
    return cells((turned + columns()) % columns(), std::max<Index>(mirrored, 0));
  };
  std::vector<double> result;
  for (std::size_t row = 0; row < target.rows; ++row) {
    const double down = isSphere() ? target.polarAngle(row) / grid_.spacing - 0.5 : 0;
    const auto ring = static_cast<Index>(std::floor(down));
    for (std::size_t column = 0; column < target.columns; ++column) {
      const double round = target.azimuth(column) / grid_.spacing - 0.5;
      const auto left = static_cast<Index>(std::floor(round));
      const auto alongRing = [&](Index at) {
        return std::lerp(valueAt(left, at), valueAt(left + 1, at), round - std::floor(round));
      };
      result.push_back((1 + std::lerp(alongRing(ring), alongRing(ring + 1), down - std::floor(down))) /
                       target.wholeArea());
    }
  }
  return result;
}

}  // namespace rheokin
