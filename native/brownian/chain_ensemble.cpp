#include "brownian/chain_ensemble.hpp"

#include "brownian/chain_shape.hpp"
#include "core/density_grid.hpp"

namespace rheokin {
namespace {

std::vector<Extra> extrasFrom(const Settings& settings) {
  std::vector<Extra> extras;
  std::istringstream names(settings.text("extras"));
  for (std::string name; names >> name;) {
    extras.push_back(
        static_cast<Extra>(Settings({{"an extra", name}})
                               .choice("an extra", {"endToEnd", "gyration", "springLength4", "bondAngleCos2",
                                                    "momentGenerating", "stepSize"})));
  }
  return extras;
}

WideTensor asTensor(const Wide& scalar) {
  WideTensor tensor = zeros<kComponents>();
  tensor[0] = scalar;
  return tensor;
}

}  // namespace

template <std::size_t Dim>
ChainEnsemble<Dim>::ChainEnsemble(const Settings& settings)
    : Ensemble(settings),
      links_(settings.count("beads", 2, 1e4) - 1),
      extras_(extrasFrom(settings)),
      start_(settings.numbers("start").begin(), settings.numbers("start").end()),
      spread_(settings.numbers("spread").begin(), settings.numbers("spread").end()) {
  require(spread_.empty() || spread_.size() == kGradientSize, "spread must be empty, or have 9 numbers");
  require(start_.empty() || start_.size() == Dim, "start must be empty, or have dim numbers");
}

template <std::size_t Dim>
Connector<Dim> ChainEnsemble<Dim>::startOf(std::size_t bundle) const {
  Connector<Dim> mean = zeros<Dim>();
  std::copy(start_.begin(), start_.end(), mean.begin());
  if (spread_.empty()) return mean;
  Connector<Dim> gaussian;
  std::copy_n(drawNormals(seed(), bundle, 0, Stream::startAxis).begin(), Dim, gaussian.begin());
  // A normal number is a multiple of 2^-27, and this keeps the axis from vanishing with it.
  for (Wide& component : gaussian) component += 0x1p-28;
  Connector<Dim> axis;
  for (std::size_t i = 0; i < Dim; ++i) axis[i] = convect<Dim>(spread_.data(), gaussian, i);
  return scaled(squareRoot(squaredLength(mean) / squaredLength(axis)), axis);
}

template <std::size_t Dim>
void ChainEnsemble<Dim>::prepare(Job& job) {
  state_ = LargeBuffer<Connector<Dim>>(members() * bundles() * links_);
  const std::size_t taskBundles = ceilDivide(256, members() * links_);
  const std::size_t tasks = ceilDivide(endBundle() - firstBundle(), taskBundles);
  job.parallelFor(tasks, 5 * operationsPerStep(), [&](std::size_t task) {
    const std::size_t start = firstBundle() + task * taskBundles;
    for (std::size_t bundle = start; bundle < std::min(endBundle(), start + taskBundles); ++bundle) {
      // The twin starts at rest, whatever the points do.
      if (start_.empty() || members() > points()) sampleAtRest(chainOf(members() - 1, bundle), bundle);
      const Chain<Dim> first = chainOf(start_.empty() ? members() - 1 : points() - 1, bundle);
      if (!start_.empty()) sampleStretched(first, bundle, startOf(bundle));
      for (std::size_t point = 0; point < points() && chainOf(point, bundle).data() != first.data();
           ++point) {
        job.checkpoint();
        std::ranges::copy(first, chainOf(point, bundle).begin());
      }
    }
  });
}

template <std::size_t Dim>
void ChainEnsemble<Dim>::keepState(Archive& archive, const Job& job) {
  Ensemble::keepState(archive, job);
  keepBundles(archive, state_.data(), links_);
}

template <std::size_t Dim>
double& ChainEnsemble<Dim>::unknown(std::size_t row, std::size_t point) {
  const std::size_t path = row / Dim / links_;
  return chainOf(point, path / Wide::kLanes)[row / Dim % links_][row % Dim].lane(path % Wide::kLanes);
}

// A shipment is one vector of paths of one link. Those of successive points lie too far apart for the
// processor to foresee them.
template <std::size_t Dim>
RHEOKIN_INLINE Connector<Dim>& ChainEnsemble<Dim>::shipped(std::size_t shipment, std::size_t point) const {
  const std::size_t bundle = shipment / links_ / Wide::kParts;
  for (const Wide& component : chainOf(std::min(point + 16, points() - 1), bundle)[shipment % links_])
    __builtin_prefetch(&component.part[shipment / links_ % Wide::kParts]);
  return chainOf(point, bundle)[shipment % links_];
}

template <std::size_t Dim>
void ChainEnsemble<Dim>::pack(std::size_t shipment, Vector* cargo) const {
  const std::size_t part = shipment / links_ % Wide::kParts;
  for (std::size_t point = 0; point < points(); ++point) {
    const Connector<Dim>& q = shipped(shipment, point);
    Vector length2(0.0);
    for (const Wide& component : q) length2 += component.part[part] * component.part[part];
    const Vector scale = toCargo(length2);
    for (std::size_t i = 0; i < Dim; ++i) cargo[i * points() + point] = scale * q[i].part[part];
  }
}

template <std::size_t Dim>
void ChainEnsemble<Dim>::unpack(std::size_t shipment, const Vector* cargo) {
  const std::size_t part = shipment / links_ % Wide::kParts;
  for (std::size_t point = 0; point < points(); ++point) {
    Vector length2(0.0);
    for (std::size_t i = 0; i < Dim; ++i)
      length2 += cargo[i * points() + point] * cargo[i * points() + point];
    const Vector scale = fromCargo(length2);
    Connector<Dim>& q = shipped(shipment, point);
    for (std::size_t i = 0; i < Dim; ++i) q[i].part[part] = scale * cargo[i * points() + point];
  }
}

template <std::size_t Dim>
std::vector<double> ChainEnsemble<Dim>::densityOn(const Settings& grid, const Job& job) {
  const SquareGrid cells(grid, Dim);
  const std::size_t connectors = paths() * links_;
  const double weight =
      0.5 / (static_cast<double>(connectors) * std::pow(cells.spacing, std::min<int>(Dim, 2)));
  std::vector<double> density(cells.rows * cells.columns);
  for (std::size_t connector = firstPath() * links_; connector < endPath() * links_; ++connector) {
    if (connector % 4096 == 0) job.checkpoint();
    const auto cell =
        cells.cellOf(unknown(connector * Dim, 0), Dim > 1 ? unknown(connector * Dim + 1, 0) : 0);
    if (!cell) continue;
    // The density is even.
    density[*cell] += weight;
    density[density.size() - 1 - *cell] += weight;
  }
  return density;
}

template <std::size_t Dim>
WideTensor ChainEnsemble<Dim>::extraOf(Extra extra, Chain<Dim> chain, const Instant& instant) const {
  switch (extra) {
    case Extra::endToEnd:
      return endToEndSquare(chain);
    case Extra::gyration:
      return gyrationTensor(chain);
    case Extra::springLength4:
      return asTensor(meanFourthPower(chain));
    case Extra::bondAngleCos2:
      return asTensor(meanBondCosine2(chain));
    case Extra::momentGenerating:
      return momentGenerating(chain);
    case Extra::stepSize:
      break;
  }
  return asTensor(stepSizeOf(chain, instant));
}

template <std::size_t Dim>
void ChainEnsemble<Dim>::accumulate(std::size_t member, std::size_t bundle, const Instant& instant,
                                    std::span<Wide> sums) const {
  const Chain<Dim> chain = chainOf(member, bundle);
  const Wide weight = withoutPadding(1.0, bundle);
  auto sum = sums.begin();
  const auto add = [&](const WideTensor& tensor) {
    for (const Wide& component : tensor) *sum++ += weight * component;
  };
  add(stressOf(chain, bundle, instant));
  add(meanSquare(chain));
  for (const Extra extra : extras_) add(extraOf(extra, chain, instant));
}

template <std::size_t Dim>
void ChainEnsemble<Dim>::addNoise(Chain<Dim> noise, std::size_t bundle, std::uint64_t word, Stream stream,
                                  double dt) const {
  const double deviation = std::sqrt(dt / 2);
  const std::uint64_t firstIndex = word * (links_ + 1);
  std::array<Wide, 4> before = drawNormals(seed(), bundle, firstIndex, stream);
  for (std::size_t link = 0; link < links_; ++link) {
    const std::array<Wide, 4> after = drawNormals(seed(), bundle, firstIndex + link + 1, stream);
    for (std::size_t i = 0; i < Dim; ++i) {
      noise[link][i] += deviation * (after[i] - before[i]);
      before[i] = after[i];
    }
  }
}

// A bundle stays in cache through all of its steps.
template <std::size_t Dim>
Wide ChainEnsemble<Dim>::marchWith(ChainStepper<Dim>& stepper, const Leg& leg, const Tile& tile,
                                   const Job& job) {
  const std::size_t mostSteps = ceilDivide(ChainSteps<Dim>::kMostSteps, links_);
  ChainSteps<Dim> batch;
  batch.dt = leg.dt * static_cast<double>(leg.stride);
  Wide rejections = 0.0;
  for (std::size_t bundle = tile.firstBundle; bundle < tile.endBundle; ++bundle) {
    for (std::uint64_t node = leg.first; node < leg.end; node += batch.steps * leg.stride) {
      batch.steps = std::min<std::uint64_t>(mostSteps, (leg.end - node) / leg.stride);
      for (std::size_t step = 0; step <= batch.steps; ++step)
        batch.gain[step] = leg.gainAt(node + step * leg.stride);
      batch.noise.assign(batch.steps * links_, zeros<Dim>());
      for (std::uint64_t word = 0; word < batch.steps * leg.stride; ++word) {
        const Chain<Dim> noise = {&batch.noise[word / leg.stride * links_], links_};
        addNoise(noise, bundle, leg.firstWord + node + word, Stream::increments, leg.dt);
      }
      for (std::size_t member = tile.firstMember; member < tile.endMember; ++member) {
        job.checkpoint();
        const Wide rejected = stepper.run(chainOf(member, bundle), gradientOf(member, leg.drive), batch);
        if (member < points()) rejections += withoutPadding(rejected, bundle);
      }
    }
  }
  return rejections;
}

template class ChainEnsemble<1>;
template class ChainEnsemble<2>;
template class ChainEnsemble<3>;

}  // namespace rheokin
