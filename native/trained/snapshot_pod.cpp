#include "trained/snapshot_pod.hpp"

#include <map>

#include "reduction/pod.hpp"
#include "trained/balancing.hpp"
#include "trained/snapshots.hpp"

namespace rheokin {
namespace {

// Lists of unknowns that share their modes.
using Family = std::vector<std::vector<Index>>;

// Rotations about z mix cos(m phi) with sin(m phi), and the others all the orders of a degree. With none, the
// cosines are still kept apart from the sines. The modes then serve a shear and its mirror image alike.
std::vector<Family> familiesOf(const AffineOperator& whole, const Settings& settings) {
  const std::size_t rotations = settings.choice("rotations", {"none", "about-z", "all"});
  std::map<int, std::map<int, std::vector<Index>>> members;
  for (Index i = 0; i < whole.size(); ++i) {
    const auto [degree, order] = whole.harmonics.at(i);
    const std::array keys = {order < 0 ? 1 : 0, std::abs(order), degree};
    members[keys[rotations]][rotations == 0 ? 0 : order].push_back(i);
  }
  std::vector<Family> families;
  for (const auto& [key, copies] : members) {
    Family& family = families.emplace_back();
    for (const auto& [order, unknowns] : copies) family.push_back(unknowns);
  }
  return families;
}

// A few columns with the Gramian of all the copies.
Dense gramianRoot(const Dense& snapshots, const Family& family) {
  Dense together;
  for (const std::vector<Index>& copy : family) together = sideBySide(together, snapshots(copy, Eigen::all));
  together /= std::sqrt(family.size() * snapshots.cols());
  return principalComponents(together, 1e-9 * together.norm()).weighted();
}

Balanced balanceFamily(const AffineOperator& whole, const Snapshots& snapshots, const Family& family) {
  const auto relaxationOn = [&](const Dense& directions) -> Dense {
    Dense embedded = Dense::Zero(whole.size(), directions.cols());
    embedded(family[0], Eigen::all) = directions;
    return embedded.transpose() * whole.image(0, embedded).rightCols(directions.cols());
  };
  return balance(gramianRoot(snapshots.states, family), gramianRoot(snapshots.sensitivities, family),
                 relaxationOn);
}

}  // namespace

std::vector<double> trainBySnapshots(const Settings& settings, Job& job) {
  constexpr std::size_t kMostModes = 1200;
  const AffineOperator whole = makeAffineOperator(settings, job);
  Snapshots snapshots = takeSnapshots(whole, Histories(settings), job);
  for (Dense* part : {&snapshots.states, &snapshots.sensitivities})
    *part -= whole.conserved * (whole.conserved.transpose() * *part);
  const std::vector<Family> families = familiesOf(whole, settings);
  std::vector<Balanced> ofFamily(families.size());
  job.parallelFor(families.size(), 1e3 * static_cast<double>(snapshots.states.size()),
                  [&](std::size_t i) { ofFamily[i] = balanceFamily(whole, snapshots, families[i]); });

  struct Mode {
    double weight;
    std::size_t family;
    Index place;
    std::size_t copy;
  };
  std::vector<Mode> modes;
  for (std::size_t family = 0; family < families.size(); ++family) {
    for (Index place = 0; place < ofFamily[family].weights.size(); ++place) {
      for (std::size_t copy = 0; copy < families[family].size(); ++copy)
        modes.push_back({ofFamily[family].weights(place), family, place, copy});
    }
  }
  require(!modes.empty(), "the flows never disturb the material");
  std::ranges::stable_sort(modes, std::greater(), &Mode::weight);
  const double least = std::max(settings.number("cut", 0, 1) * modes[0].weight,
                                modes.size() > kMostModes ? modes[kMostModes].weight : 0);
  std::erase_if(modes, [&](const Mode& mode) { return mode.weight <= least; });

  Dense trial = Dense::Zero(whole.size(), std::ssize(modes));
  Dense test = trial;
  Dense table(trial.cols(), Index{kModeColumns});
  for (Index i = 0; i < trial.cols(); ++i) {
    const auto [weight, family, place, copy] = modes[i];
    trial(families[family][copy], i) = ofFamily[family].trial.col(place);
    test(families[family][copy], i) = ofFamily[family].test.col(place);
    table.row(i) << weight, static_cast<double>(family), static_cast<double>(copy);
  }
  ReducedModel model = ReducedModel::projected(whole, trial, test);
  model.tables = {table};
  return model.toNumbers();
}

Index wholeModes(const ReducedModel& model, Index wanted) {
  require(model.tables.size() == 1 && model.tables[0].rows() == model.size() &&
              model.tables[0].cols() == kModeColumns,
          "the reduced model has no table of its modes");
  const auto isWhole = [&](Index count) {
    return count == model.size() || model.tables[0](count, kModeCopy) == 0;
  };
  Index count = std::min(wanted, model.size());
  while (count > 1 && !isWhole(count)) --count;
  while (!isWhole(count)) ++count;
  return count;
}

std::vector<double> truncatedModel(const Settings& settings) {
  ReducedModel model = ReducedModel::fromNumbers(settings.numbers("reducedModel"));
  model.keepFirst(wholeModes(model, static_cast<Index>(settings.count("modes", 1, 1e6))));
  model.tables[0].conservativeResize(model.size(), Eigen::NoChange);
  return model.toNumbers();
}

}  // namespace rheokin
