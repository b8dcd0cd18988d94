// The start-up of a chain on a line. Each pattern of folds needs products of its own, so they share their
// factors in a tensor train. The unknown is the density less that at rest, which keeps weak flows accurate.
#include "separated/line_chain.hpp"
#include "separated/spring_basis.hpp"
#include "separated/train_solver.hpp"

namespace rheokin {
namespace {

// A coefficient is the mean of a product of polynomials, and polynomial n grows as n² at a spring's limit. In
// their plain norm a stretched chain would outweigh a coiled one by a power of its length, and truncation
// would keep its remote correlations before the coil's stress. With these weights every state has a norm
// near 1.
Column weightsOfMoments(Index count) {
  return Column::NullaryExpr(count, [](Index n) { return n == 0 ? 1 : 0.4 / static_cast<double>(n * n); });
}

class SeparatedChain : public SeparatedMaterial {
 public:
  explicit SeparatedChain(const Settings& settings)
      : chain_(settings),
        law_({Eigen::Vector3d::UnitX().asDiagonal()}, {}),
        // A low exponent keeps a flow from waking false modes. Below 1, a neighbour's pull is unbounded.
        basis_(chain_.b, std::min(chain_.b / 2, 1.5), chain_.polynomials),
        weights_(weightsOfMoments(chain_.polynomials)),
        history_(chain_.links, {chain_.polynomials, weights_.cwiseProduct(basis_.rest)}) {
    history_.push_back({1, Dense::Ones(1, 1)});
    atRest_ = tensorsAt(Column::Ones(1));
    atRest_(0) = 0;
    history_.back().values.setZero();
  }

  [[nodiscard]] const AffineLaw& law() const override { return law_; }
  // The ranks grow quickly with the strain in a slab.
  [[nodiscard]] Index elementsInSlab() const override { return 1; }

  Index advance(const TimeSlab& slab, const Column& atEarlierEnd, const Drive& drive, const PgdLimits& limits,
                const Job& job) override {
    require(drive.omega == 0, "a flow on a line does not oscillate");
    const double rate = drive.kappa[0];
    TrainSystem system = {{static_cast<std::size_t>(chain_.links), springLinks(rate)}, {}};
    system.coordinates.push_back(
        {{kNone, 0, slab.derivative()}, {kApplied, 0, -sparseIdentity(slab.size())}});

    const Column ones = slab.integralsOf([](double /*time*/) { return 1.0; });
    const auto stateTimes = [&](const Column& ofTime) {
      TensorTrain train = history_;
      train.back() = train.back().timesPoints(ofTime * atEarlierEnd.transpose());
      return train;
    };
    system.source = sumOf(stateTimes(slab.valuesAt(slab.start())), stretchingOfRest(rate * ones));
    const bool isAtRest = history_.back().values.isZero(0);
    history_ = solveForTrain(system, isAtRest ? system.source : stateTimes(ones), limits, job);
    return highestRank(history_);
  }

  [[nodiscard]] Column observe(const Column& ofTime, const Tensor& /*kappa*/) const override {
    return atRest_ + tensorsAt(ofTime);
  }

  [[nodiscard]] Steady steady(const Tensor& kappa, const PgdLimits& limits, const Job& job) const override {
    return solveSteadyChain(chain_, kappa(0, 0), limits, job);
  }

 private:
  // Whether the operator's term is yet to come, has come, or is shared with the next spring.
  enum State { kNone, kApplied, kTested, kPulled };

  [[nodiscard]] Coordinate springLinks(double rate) const {
    const auto weighted = [&](const Dense& matrix) -> Sparse {
      return weights_.asDiagonal() * prunedOf(matrix) * weights_.cwiseInverse().asDiagonal();
    };
    const Sparse same = sparseIdentity(chain_.polynomials);
    const Sparse tested = weighted(basis_.slope.transpose() / 4);
    const Sparse pulled = weighted(basis_.flux);
    return {{kNone, kApplied, weighted(rate * basis_.stretching - basis_.fluxTested / 2)},
            {kNone, kTested, tested},
            {kTested, kApplied, pulled},
            {kNone, kPulled, pulled},
            {kPulled, kApplied, tested},
            {kNone, kNone, same},
            {kApplied, kApplied, same}};
  }

  // The sum over the springs of a unit flow's effect on the density at rest, times a function of time.
  [[nodiscard]] TensorTrain stretchingOfRest(const Column& ofTime) const {
    const Column rest = weights_.cwiseProduct(basis_.rest);
    Dense spring(2 * rest.size(), 2);
    spring << rest, weights_.cwiseProduct(basis_.stretching * basis_.rest), 0 * rest, rest;
    TensorTrain train(chain_.links, {rest.size(), spring});
    train.push_back(TrainCore{ofTime.size(), ofTime}.timesLeft(Column::Unit(2, kApplied)));
    train[0] = train[0].timesLeft(Column::Unit(2, kNone).transpose());
    return train;
  }

  [[nodiscard]] Column tensorsAt(const Column& ofTime) const {
    std::vector<std::array<Dense, kSpringMoments>> moments;
    for (Index spring = 0; spring < chain_.links; ++spring) {
      const auto of = [&](const Column& row) {
        return history_[spring].weighted(row.cwiseQuotient(weights_));
      };
      moments.push_back({of(Column::Unit(chain_.polynomials, 0)), of(basis_.position.row(0)),
                         of(basis_.square.row(0)), of(basis_.virial.row(0))});
    }
    return chain_.tensorsOf([&](const std::map<Index, SpringMoment>& listed) {
      Column amplitudes = history_.back().weighted(ofTime);
      for (Index spring = chain_.links; spring-- > 0;)
        amplitudes = moments[spring][listed.contains(spring) ? listed.at(spring) : kUnity] * amplitudes;
      return amplitudes(0);
    });
  }

  LineChain chain_;
  AffineLaw law_;
  SpringBasis basis_;
  Column weights_;
  TensorTrain history_;  // of the latest slab
  Column atRest_;
};

}  // namespace

std::unique_ptr<SeparatedMaterial> makeSeparatedChain(const Settings& settings) {
  return std::make_unique<SeparatedChain>(settings);
}

}  // namespace rheokin
