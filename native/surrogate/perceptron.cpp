#include "surrogate/perceptron.hpp"

#include "core/random.hpp"
#include "linear/thin_product.hpp"
#include "surrogate/minimisers.hpp"

namespace rheokin {
namespace {

constexpr std::size_t kLayers = 3;
constexpr auto kWidths = Perceptron::kWidths;
constexpr Index kBatch = 256;
constexpr int kAdamEpochs = 250;
constexpr int kQuasiNewtonSteps = 3000;

template <class Weights>
auto layerOf(Weights& weights, std::size_t layer) {
  using Matrix = std::conditional_t<std::is_const_v<Weights>, const Dense, Dense>;
  Index first = 0;
  for (std::size_t i = 0; i < layer; ++i) first += (kWidths[i] + 1) * kWidths[i + 1];
  return Eigen::Map<Matrix>(weights.data() + first, kWidths[layer] + 1, kWidths[layer + 1]);
}

// tanh, to an absolute rounding error, at the cost of one exponential.
Vector squash(const Vector& x) {
  return 1.0 - 2.0 / (1.0 + xsimd::exp(2.0 * x));
}

// Sets the gradient of a batch's sum of squared errors, by back-propagation, and returns that sum.
double batchLoss(const Column& weights, const Dense& inputs, const Dense& outputs, Index batch,
                 Column& gradient) {
  // The input of each layer, with a column of ones.
  std::array<Dense, kLayers> signals;
  for (std::size_t layer = 0; layer < kLayers; ++layer) signals[layer].setOnes(kBatch, kWidths[layer] + 1);
  signals[0].leftCols(kWidths[0]) = inputs.middleRows(batch * kBatch, kBatch);
  for (std::size_t layer = 1; layer < kLayers; ++layer) {
    signals[layer].leftCols(kWidths[layer]).noalias() = signals[layer - 1] * layerOf(weights, layer - 1);
    double* values = signals[layer].data();
    for (Index i = 0; i < kBatch * kWidths[layer]; i += Vector::size)
      storeLanes(values + i, squash(loadLanes<Vector>(values + i)));
  }
  const Dense error =
      signals.back() * layerOf(weights, kLayers - 1) - outputs.middleRows(batch * kBatch, kBatch);
  gradient.resize(weights.size());
  Dense blame = 2 * error;
  for (std::size_t layer = kLayers - 1;; --layer) {
    layerOf(gradient, layer).noalias() = signals[layer].transpose() * blame;
    if (layer == 0) return error.squaredNorm();
    const Dense ofUnits = blame * layerOf(weights, layer).topRows(kWidths[layer]).transpose();
    blame = ofUnits.array() * (1 - signals[layer].leftCols(kWidths[layer]).array().square());
  }
}

// Normal, with the variance that keeps the size of the signals.
Column randomWeights() {
  Column weights(Perceptron::kWeights);
  for (Index i = 0; i < weights.size(); ++i)
    weights(i) = splitLanes(normalPair(draw<1>(Seed(), 0, i, Stream::increments)[0])[0])[0];
  for (std::size_t layer = 0; layer < kLayers; ++layer)
    layerOf(weights, layer) /= std::sqrt(kWidths[layer] + 1);
  return weights;
}

// The z-scores of columns. One that is constant becomes 0, and has no spread.
struct Scores {
  explicit Scores(const Dense& columns)
      : mean(columns.colwise().mean()),
        spread((columns.rowwise() - mean).colwise().norm() / std::sqrt(columns.rows())),
        scale((spread.array() > 0).select(spread.cwiseInverse(), 0)),
        values((columns.rowwise() - mean) * scale.asDiagonal()) {}

  Eigen::RowVectorXd mean;
  Eigen::RowVectorXd spread;
  Eigen::RowVectorXd scale;
  Dense values;
};

}  // namespace

Column Perceptron::train(const Dense& inputs, const Dense& outputs, Job& job) {
  const Scores from(inputs);
  const Scores to(outputs);
  const Index batches = inputs.rows() / kBatch;
  const double work = kAdamEpochs + kQuasiNewtonSteps;
  Column weights = randomWeights();
  Column gradient;
  Adam adam(weights.size(), 1e-3);
  for (int epoch = 0; epoch < kAdamEpochs; ++epoch) {
    job.checkpoint();
    job.setProgress(epoch / work);
    for (Index batch = 0; batch < batches; ++batch) {
      batchLoss(weights, from.values, to.values, batch, gradient);
      adam.step(weights, gradient);
    }
  }

  std::vector<Column> gradients(batches);
  Column losses(batches);
  const auto wholeLoss = [&](const Column& trial, Column& total) {
    job.parallelFor(batches, 20.0 * kWeights * static_cast<double>(inputs.rows()), [&](Index batch) {
      losses(batch) = batchLoss(trial, from.values, to.values, batch, gradients[batch]);
    });
    total.setZero(trial.size());
    for (const Column& part : gradients) total += part;
    return losses.sum();
  };
  QuasiNewton quasiNewton(wholeLoss, weights);
  for (int step = 0; step < kQuasiNewtonSteps && quasiNewton.step(weights); ++step)
    job.setProgress((kAdamEpochs + step) / work);

  // The scores become part of the outer layers.
  auto first = layerOf(weights, 0);
  first.topRows(kWidths[0]).array().colwise() *= from.scale.transpose().array();
  first.bottomRows(1) -= from.mean * first.topRows(kWidths[0]);
  auto last = layerOf(weights, kLayers - 1);
  last.array().rowwise() *= to.spread.array();
  last.bottomRows(1) += to.mean;
  return weights;
}

std::array<Vector, 3> Perceptron::operator()(const std::array<Vector, 3>& inputs) const {
  constexpr auto kLanes = static_cast<Index>(Vector::size);
  std::array<Vector, kWidths[1] + 1> signal;
  std::array<Vector, kWidths[1]> sums;
  std::ranges::copy(inputs, signal.begin());
  for (std::size_t layer = 0;; ++layer) {
    signal[kWidths[layer]] = Vector(1.0);
    sums.fill(Vector(0.0));
    ThinProduct<double>{reinterpret_cast<const double*>(signal.data()),
                        layerOf(weights_, layer).data(),
                        reinterpret_cast<double*>(sums.data()),
                        kLanes,
                        kLanes,
                        kWidths[layer] + 1}
        .run(kWidths[layer + 1]);
    if (layer + 1 == kLayers) return {sums[0], sums[1], sums[2]};
    std::ranges::transform(sums, signal.begin(), squash);
  }
}

}  // namespace rheokin
