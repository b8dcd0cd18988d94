#include <Eigen/QR>

#include "problems/problems.hpp"
#include "reduction/pod.hpp"

namespace rheokin {

// Values carry the root of their weight, so that norms are Euclidean. The modes are not orthogonal: a
// residual is orthogonal to them on the subdomain only.
std::vector<double> decomposeKnownField(const Settings& settings, const Job& job) {
  // The paper's cut of the eigenvalues is 1e-8.
  constexpr double kLeastWeight = 1e-4;
  const auto columnOf = [&](const char* name) {
    return Column::Map(settings.numbers(name).data(), std::ssize(settings.numbers(name)));
  };
  const Column roots = columnOf("weights").cwiseSqrt();
  require(roots.size() > 0 && columnOf("subdomainWeights").size() == roots.size() &&
              columnOf("field").size() % roots.size() == 0,
          "each place needs two weights, and a value at each time");
  const Column inside = columnOf("subdomainWeights").cwiseSqrt().cwiseQuotient(roots);
  const Dense field = roots.asDiagonal() * columnOf("field").reshaped(roots.size(), Eigen::AutoSize);
  const double tolerance = settings.number("tolerance", 0, 1);

  Dense modes = roots.normalized();
  Dense amplitudes(1, 0);
  const auto fitted = [&](Index time) -> Column {
    return Dense(inside.asDiagonal() * modes)
        .colPivHouseholderQr()
        .solve(inside.cwiseProduct(field.col(time)));
  };
  std::vector<double> report;
  for (Index time = 0; time < field.cols(); ++time) {
    job.checkpoint();
    amplitudes = sideBySide(amplitudes, fitted(time));
    const double share = (modes * amplitudes.col(time) - field.col(time)).norm() / field.col(time).norm();
    report.insert(report.end(), {share, amplitudes(0, time)});
    if (share > tolerance) {
      const Dense kept = principalComponents(amplitudes, kLeastWeight * amplitudes.norm()).modes;
      const Column sizes = (modes * kept).colwise().norm();
      modes = modes * kept * sizes.cwiseInverse().asDiagonal();
      amplitudes = sizes.asDiagonal() * kept.transpose() * amplitudes;
      const Column residual = field.col(time) - modes * amplitudes.col(time);
      modes = sideBySide(modes, residual.normalized());
      amplitudes.conservativeResizeLike(Dense::Zero(modes.cols(), time + 1));
      amplitudes(modes.cols() - 1, time) = residual.norm();
    }
    report.push_back(static_cast<double>(modes.cols()));
  }
  report.push_back((modes * amplitudes - field).norm() / field.norm());
  std::ranges::copy(Dense(roots.cwiseInverse().asDiagonal() * modes).reshaped(), std::back_inserter(report));
  return report;
}

}  // namespace rheokin
