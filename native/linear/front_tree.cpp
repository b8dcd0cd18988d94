#include "linear/front_tree.hpp"

#include <Eigen/OrderingMethods>
#include <algorithm>

namespace rheokin {

int Front::placeOf(int row) const {
  if (row < first + width) return row - first;
  return width + static_cast<int>(std::lower_bound(rest.begin(), rest.end(), row) - rest.begin());
}

FrontTree::FrontTree(const Sparse& pattern) : stepOf(pattern.rows()) {
  if (pattern.rows() == 0) return;
  Eigen::PermutationMatrix<Eigen::Dynamic, Eigen::Dynamic, int> order;
  const Eigen::SparseMatrix<double> byColumn = pattern.transpose();
  Eigen::AMDOrdering<int>()(byColumn.selfadjointView<Eigen::Lower>(), order);
  unknownAt.assign(order.indices().begin(), order.indices().end());
  for (int step = 0; step < pattern.rows(); ++step) stepOf[unknownAt[step]] = step;
  formFronts(pattern);
  layOut();
  splitIntoBranches();
}

// A pivot's rows are those of its own entries, and those that the fronts before it pass on to it. It joins
// the open front if that passes on to it, and if the rows that it adds pad the front with few zeros.
void FrontTree::formFronts(const Sparse& pattern) {
  const int size = static_cast<int>(pattern.rows());
  std::vector<std::vector<int>> passingTo(size);
  std::vector<int> rows;
  std::vector<int> merged;
  std::size_t zeros = 0;
  const auto unite = [&](std::vector<int>& into, auto begin, auto end) {
    merged.clear();
    std::set_union(into.begin(), into.end(), begin, end, std::back_inserter(merged));
    into.swap(merged);
  };
  for (int step = 0; step < size; ++step) {
    rows.clear();
    for (Sparse::InnerIterator entry(pattern, unknownAt[step]); entry; ++entry) {
      if (stepOf[entry.col()] > step) rows.push_back(stepOf[entry.col()]);
    }
    std::sort(rows.begin(), rows.end());
    std::vector<int> children = std::move(passingTo[step]);
    for (const int child : children) unite(rows, fronts[child].rest.begin() + 1, fronts[child].rest.end());

    const int last = static_cast<int>(fronts.size()) - 1;
    bool joins = !children.empty() && children.back() == last;
    if (joins) {
      const Front& open = fronts.back();
      zeros += (rows.size() + 1 - open.rest.size()) * open.width;
      joins = zeros <= 24 + rows.size() * open.width / 16;
    }
    if (joins) {
      children.pop_back();
    } else {
      fronts.emplace_back().first = step;
      zeros = 0;
    }
    Front& front = fronts.back();
    ++front.width;
    front.rest = rows;
    front.children.insert(front.children.end(), children.begin(), children.end());
    if (!rows.empty()) passingTo[rows.front()].push_back(static_cast<int>(fronts.size()) - 1);
  }
}

void FrontTree::layOut() {
  for (Front& front : fronts) {
    front.firstEntry = entries;
    front.firstRest = restRows;
    entries += front.height() * front.width;
    restRows += front.rest.size();
    tallest = std::max(tallest, front.height());
    for (const int child : front.children) {
      for (const int row : fronts[child].rest) fronts[child].restInParent.push_back(front.placeOf(row));
    }
  }
}

// The trunk has the fronts with more than a sixteenth of all entries in and below them.
void FrontTree::splitIntoBranches() {
  std::vector<std::size_t> weights(fronts.size());
  for (std::size_t index = 0; index < fronts.size(); ++index) {
    weights[index] = fronts[index].height() * fronts[index].width;
    for (const int child : fronts[index].children) weights[index] += weights[child];
  }
  constexpr int kUnassigned = -1;
  std::vector<int> branchOf(fronts.size(), kUnassigned);
  for (int index = static_cast<int>(fronts.size()) - 1; index >= 0; --index) {
    if (weights[index] > entries / 16) {
      trunk.push_back(index);
      continue;
    }
    if (branchOf[index] == kUnassigned) {
      branchOf[index] = static_cast<int>(branches.size());
      branches.emplace_back();
    }
    branches[branchOf[index]].push_back(index);
    for (const int child : fronts[index].children) branchOf[child] = branchOf[index];
  }
  std::reverse(trunk.begin(), trunk.end());
  for (std::vector<int>& branch : branches) std::reverse(branch.begin(), branch.end());
}

}  // namespace rheokin
