#include "test/field_support.hpp"

namespace rheokin {
namespace {

Values somePaths() {
  return {{"kernel", "brownian"}, {"rheometer", 1.0}, {"paths", 1001.0}, {"dt", 0.05}};
}

std::vector<double> valuesOf(Field& field) {
  const std::vector<double> gradient = gradientIn(3);
  Drive drive = {{}, 0, 1, {0, 0.333, 1}};
  for (std::size_t point = 0; point < field.points(); ++point)
    drive.kappa.insert(drive.kappa.end(), gradient.begin(), gradient.end());
  Report report;
  inJob([&](Job& job) { field.advance(drive, report, job); });
  return report.values;
}

}  // namespace

TEST_CASE("a tape that pauses after every deed does each deed once") {
  Tape tape;
  int deedsDone = 0;
  const auto sumOfSquares = [&] {
    double sum = 0;
    for (int i = 1; i <= 4; ++i) {
      const auto deed = [&] {
        ++deedsDone;
        return Tape::Values(i, i);
      };
      sum += tape.once(deed).back() * i;
    }
    return sum;
  };
  for (int tries = 1; tries < 4; ++tries) {
    tape.rewind();
    tape.requestPause();
    CHECK_THROWS_AS(sumOfSquares(), Failure);
    CHECK(deedsDone == tries);
  }
  tape.rewind();
  CHECK(sumOfSquares() == 30);
  CHECK(deedsDone == 4);
}

TEST_CASE("an archive gives back what it kept, and refuses a state of another length") {
  std::vector<int> odd = {1, 2, 3};
  bool flag = true;
  Archive writer;
  writer.keep(odd, flag);
  std::vector<double> stored = writer.finish();
  const auto read = [&] {
    std::pair<std::vector<int>, bool> copy;
    Archive reader(stored);
    reader.keep(copy.first, copy.second);
    reader.finish();
    return copy;
  };
  CHECK(read() == std::pair(odd, flag));
  stored.push_back(0);
  CHECK_THROWS_AS(read(), Failure);
  for (stored.pop_back(); !stored.empty();) {
    stored.pop_back();
    CHECK_THROWS_AS(read(), Failure);
  }
}

TEST_CASE("a field that takes up the state of another goes on as that does") {
  for (const Values& values : {somePaths(), Values{{"points", 19.0}}}) {
    const auto first = makeField(settingsWith(values, 3));
    const auto second = makeField(settingsWith(values, 3));
    const std::vector<double> fromRest = valuesOf(*first);
    inJob([&](Job& job) {
      Archive writer;
      first->archive(writer, job);
      const std::vector<double> stored = writer.finish();
      Archive reader(stored);
      second->archive(reader, job);
      reader.finish();
    });
    const std::vector<double> resumed = valuesOf(*second);
    CHECK(resumed == valuesOf(*first));
    CHECK(resumed != fromRest);
  }
}

TEST_CASE("the shares of an ensemble sum to the whole, even where some are empty") {
  const std::vector<double> whole = valuesOf(*makeField(settingsWith(somePaths(), 3)));
  for (const std::size_t ranks : {2, 3, 100}) {
    std::vector<double> sum(whole.size());
    for (std::size_t rank = 0; rank < ranks; ++rank) {
      const auto share = makeField(settingsWith(somePaths(), 3));
      REQUIRE(share->takeShare(rank, ranks));
      std::ranges::transform(sum, valuesOf(*share), sum.begin(), std::plus());
    }
    for (std::size_t i = 0; i < whole.size(); ++i) CHECK(std::abs(sum[i] - whole[i]) < 1e-12);
  }
}

}  // namespace rheokin
