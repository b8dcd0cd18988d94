#include "closure/conformation_field.hpp"

#include "closure/quasi_equilibrium_density.hpp"
#include "closure/steady_conformation.hpp"
#include "stepping/extrapolated_field.hpp"

namespace rheokin {
namespace {

template <class System>
class ConformationField : public ExtrapolatedField<System> {
 public:
  using Base = ExtrapolatedField<System>;
  using Base::Base, Base::points;
  using Planar = ConformationSystem::Planar;
  static constexpr std::size_t kRows = std::tuple_size_v<Planar>;

  [[nodiscard]] Field::Shipping shipping() const override { return {1, ceilDivide(kRows, Vector::size)}; }

  void pack(std::size_t /*shipment*/, Vector* cargo) const override {
    for (std::size_t first = 0; first < points(); first += Vector::size) {
      const Planar root =
          system().toRoot({rowAt(0, first), rowAt(1, first), rowAt(2, first), rowAt(3, first)});
      for (std::size_t row = 0; row < kRows; row += Vector::size) {
        Tile tile;
        for (std::size_t i = 0; i < Vector::size; ++i)
          tile[i] = row + i < kRows ? root[row + i] : Vector(0.0);
        packTile(tile, first, cargo + row / Vector::size * points());
      }
    }
  }

  void unpack(std::size_t /*shipment*/, const Vector* cargo) override {
    for (std::size_t first = 0; first < points(); first += Vector::size) {
      Planar root;
      for (std::size_t row = 0; row < kRows; row += Vector::size) {
        const Tile tile = unpackTile(first, cargo + row / Vector::size * points());
        std::copy_n(tile.begin(), std::min(kRows, Vector::size), root.begin() + row);
      }
      const Planar state = system().fromRoot(root);
      for (std::size_t row = 0; row < kRows; ++row) rowAt(row, first) = state[row];
    }
  }

 protected:
  using Base::packTile, Base::rowAt, Base::system, Base::unpackTile;
  using typename Base::Tile;

  void solveSteady(std::span<const double> kappa, Report& report, Job& job) override {
    solveSteadyConformation(system(), kappa, report, job);
  }
};

class QuasiEquilibriumField : public ConformationField<QuasiEquilibriumSystem> {
 public:
  using ConformationField::ConformationField;

 protected:
  std::vector<double> densityOn(const Settings& grid, const Job& job) override {
    return quasiEquilibriumDensity(system(), grid, job);
  }
};

}  // namespace

std::unique_ptr<Field> makePeterlinField(const Settings& settings) {
  return std::make_unique<ConformationField<PeterlinSystem>>(settings);
}

std::unique_ptr<Field> makeQuasiEquilibriumField(const Settings& settings) {
  return std::make_unique<QuasiEquilibriumField>(settings);
}

std::unique_ptr<Field> makeYuDuLiuField(const Settings& settings) {
  return std::make_unique<ConformationField<YuDuLiuSystem>>(settings);
}

}  // namespace rheokin
