#include "registry.hpp"

#include "basis/symmetry.hpp"
#include "brownian/dumbbells.hpp"
#include "brownian/geometric_motion.hpp"
#include "brownian/rods.hpp"
#include "chain/adaptive_chains.hpp"
#include "chain/rod_chains.hpp"
#include "chain/spring_chains.hpp"
#include "closure/bingham_batch.hpp"
#include "closure/conformation_field.hpp"
#include "closure/fourth_moments.hpp"
#include "composite/giesekus.hpp"
#include "composite/levels.hpp"
#include "composite/modes.hpp"
#include "composite/pooled.hpp"
#include "confined/confined_flow.hpp"
#include "flow/channel_modes.hpp"
#include "flow/pathlines.hpp"
#include "hermite/hermite_field.hpp"
#include "lagrangian/lagrangian_rods.hpp"
#include "lattice/lattice_field.hpp"
#include "melt/adaptive_fields.hpp"
#include "melt/brownian_segments.hpp"
#include "melt/deformation_field.hpp"
#include "melt/memory_field.hpp"
#include "melt/ottinger_field.hpp"
#include "nematic/couette_cell.hpp"
#include "particles/particle_field.hpp"
#include "plane/gauges.hpp"
#include "problems/problems.hpp"
#include "recirculating/steady_fibres.hpp"
#include "reduction/adaptive_pod.hpp"
#include "rods/jeffery_field.hpp"
#include "rods/orientation_closure.hpp"
#include "rods/rod_field.hpp"
#include "rods/rod_law.hpp"
#include "separated/separated_field.hpp"
#include "spectral/potential_flow.hpp"
#include "spectral/spectral_field.hpp"
#include "surrogate/shape_map.hpp"
#include "trained/certified_field.hpp"
#include "trained/snapshot_pod.hpp"
#include "trained/trained_field.hpp"
#include "volumes/volume_field.hpp"

namespace rheokin {
namespace {

std::unique_ptr<Field> withMeanField(const Settings& settings, bool hasOne, const MakeSampler& make) {
  const bool isPooled = hasOne && settings.count("groups", 1, HUGE_VAL) > 1;
  return isPooled ? makePooled(settings, make) : make(settings);
}

std::unique_ptr<Field> makeSampler(const Settings& settings) {
  if (settings.text("sampler") == "rods")
    return withMeanField(settings, RodLaw(settings).hasMeanField(), makeBrownianRods);
  if (settings.text("sampler") == "segments")
    return withMeanField(settings, settings.flag("retracts"), makeBrownianSegments);
  constexpr std::array kMakers = {makeBrownianDumbbells, makeSpringChains, makeAdaptiveChains, makeRodChains,
                                  makeGeometricMotion};
  const auto make = kMakers[settings.choice(
      "sampler", {"dumbbells", "spring-chains", "adaptive-chains", "rod-chains", "geometric-motion"})];
  if (settings.flag("giesekus")) return withGiesekusStress(settings, make(settings));
  return make(settings);
}

}  // namespace

std::unique_ptr<Field> makeField(const Settings& settings) {
  const std::string& kernel = settings.text("kernel");
  if (kernel == "spectral-fene") return makeSpectralField(settings);
  if (kernel == "peterlin") return makePeterlinField(settings);
  if (kernel == "quasi-equilibrium") return makeQuasiEquilibriumField(settings);
  if (kernel == "yu-du-liu") return makeYuDuLiuField(settings);
  if (kernel == "peterlin-modes") return makeModes(settings, makePeterlinField);
  if (kernel == "brownian") return makeSampler(settings);
  if (kernel == "richardson") return makeRichardsonPair(settings, makeSampler);
  if (kernel == "harmonic-rods") return makeHarmonicRods(settings);
  if (kernel == "lagrangian-rods") return makeLagrangianRods(settings);
  if (kernel == "streamline-fibres") return makeStreamlineFibres(settings);
  if (kernel == "upwind-fibres") return makeUpwindFibres(settings);
  if (kernel == "jeffery") return makeJefferyField(settings);
  if (kernel == "orientation-closure") return makeOrientationClosure(settings);
  if (kernel == "finite-volume") return makeVolumeField(settings);
  if (kernel == "lattice") return makeLatticeField(settings);
  if (kernel == "hermite") return makeHermiteField(settings);
  if (kernel == "particles") return makeParticleField(settings);
  if (kernel == "doi-edwards") return makeDoiEdwards(settings);
  if (kernel == "mead-larson-doi") return makeMeadLarsonDoi(settings);
  if (kernel == "deformation-fields") return makeDeformationField(settings);
  if (kernel == "adaptive-fields") return makeAdaptiveFields(settings);
  if (kernel == "ottinger") return makeOttingerField(settings);
  if (kernel == "adaptive-pod") return makeAdaptivePod(settings);
  if (kernel == "trained-pod") return makeTrainedField(settings);
  if (kernel == "reduced-basis") return makeCertifiedField(settings);
  if (kernel == "pgd") return makeSeparatedField(settings);
  if (kernel == "level") return makeLevel(settings, makeSampler);
  if (kernel == "multilevel-sum") return makeMultilevelSum(settings, makeSampler);
  throw Failure(Failure::Kind::input, "there is no kernel named " + kernel);
}

std::vector<double> evaluateFormula(const Settings& settings, Job* job) {
  const std::string& formula = settings.text("formula");
  if (formula == "bingham") return binghamOfBatch(settings, job);
  if (formula == "shape-map" && job != nullptr) return fitShapeMap(settings, *job);
  if (formula == "confined-flow" && job != nullptr) return solveConfinedFlow(settings, *job);
  if (formula == "nematic-couette" && job != nullptr) return solveNematicCouette(settings, *job);
  if (formula == "train-pod" && job != nullptr) return trainBySnapshots(settings, *job);
  if (formula == "train-reduced-basis" && job != nullptr) return trainCertifiedModel(settings, *job);
  if (formula == "pathlines" && job != nullptr) return pathlineGradients(settings, *job);
  if (formula == "hypercube" && job != nullptr) return solveOnHypercube(settings, *job);
  if (formula == "known-field" && job != nullptr) return decomposeKnownField(settings, *job);
  if (formula == "stretching-domain" && job != nullptr) return solveOnStretchingDomain(settings, *job);
  if (formula == "fit-closure") return fitClosure(settings);
  if (formula == "truncated-model") return truncatedModel(settings);
  if (formula == "shape-map-size") return {static_cast<double>(shapeMapSize(settings))};
  if (formula == "spectral-size") {
    const SpectralSize size = spectralSize(settings);
    return {size.unknowns, size.radialEntries, size.factorEntries, size.factorFlops};
  }
  if (formula == "harmonic-rods-size") return harmonicRodsSize(settings);
  if (formula == "alignment") {
    // The spacing of the orders m in the aligned frame, or 0 if there is no such frame.
    const auto frame =
        alignedFrame(settings.numbers("gradients"), static_cast<int>(settings.count("dim", 1, 3)));
    if (!frame) return {0};
    return {frame->symmetry == Symmetry::diagonal ? 2.0 : 1.0};
  }
  if (formula == "channel-modes")
    return channelModes(settings.count("points", 2, 512), settings.numbers("stations"));
  if (formula == "first-station-outside") return {firstStationOutside(settings)};
  if (formula == "fene-potential-flow") {
    const auto dim = static_cast<int>(settings.count("dim", 1, 3));
    Report report = steadyPotentialFlow(settings.number("b", 1e-3, 1e12), dim, settings.numbers("kappa"));
    report.values.insert(report.values.end(), report.error.begin(), report.error.end());
    return report.values;
  }
  throw Failure(Failure::Kind::input, "there is no formula named " + formula);
}

}  // namespace rheokin
