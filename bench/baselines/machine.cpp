// The peak of fused multiply-adds of one core, in GFLOP/s, or the rate at which it reads, in GB/s.
// usage: machine 0, for the first; machine MEGABYTES, for the second over an array of that size.
#include <array>
#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <vector>

namespace {

#ifdef __AVX512F__
constexpr int kLanes = 8;
#else
constexpr int kLanes = 4;
#endif
using Lanes = double __attribute__((vector_size(kLanes * sizeof(double))));

// Enough independent sums to hide the latency of each.
constexpr int kSums = 12;
using Sums = std::array<Lanes, kSums>;

// Both return how many operations or bytes they took.
[[gnu::noinline]] double multiplyAndAdd(Sums& result, double factor) {
  constexpr long kRounds = 100'000'000;
  Sums sums = result;
  for (long round = 0; round < kRounds; ++round) {
#pragma GCC unroll 12
    for (Lanes& sum : sums) sum = sum * factor + factor;
  }
  result = sums;
  return 2.0 * kLanes * kSums * kRounds;
}

[[gnu::noinline]] double readThrough(Sums& result, const std::vector<Sums>& rows) {
  const std::size_t bytes = rows.size() * sizeof(Sums);
  const std::size_t passes = 1 + 8'000'000'000 / bytes;
  Sums sums = result;
  for (std::size_t pass = 0; pass < passes; ++pass) {
    for (const Sums& row : rows) {
#pragma GCC unroll 12
      for (int i = 0; i < kSums; ++i) sums[i] += row[i];
    }
  }
  result = sums;
  return static_cast<double>(passes * bytes);
}

}  // namespace

int main(int count, char** arguments) {
  const double megabytes = count > 1 ? std::strtod(arguments[1], nullptr) : 0;
  Sums sums{};
  for (int i = 0; i < kSums; ++i) sums[i] += i;
  const std::vector<Sums> rows(static_cast<std::size_t>(1e6 * megabytes / sizeof(Sums)), sums);
  const auto start = std::chrono::steady_clock::now();
  const double amount = rows.empty() ? multiplyAndAdd(sums, 1.0 / count) : readThrough(sums, rows);
  const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start;
  std::printf("{\"seconds\": %g, \"value\": %g, \"check\": %g}\n", elapsed.count(),
              amount / elapsed.count() / 1e9, sums[0][0]);
}
