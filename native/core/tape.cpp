#include "core/tape.hpp"

namespace rheokin {

void Tape::rewind() {
  nextDeed_ = 0;
  nextValue_ = 0;
  isInDeed_ = false;
  hasWorked_ = false;
  isPauseWanted_ = false;
}

void Tape::clear() {
  counts_.clear();
  values_.clear();
}

Tape::Values Tape::once(const std::function<Values()>& deed) {
  // Threads that work within a deed only read this flag.
  if (isInDeed_) return deed();
  if (nextDeed_ == counts_.size()) {
    if (hasWorked_ && isPauseWanted_) throw Failure(Failure::Kind::paused, "paused");
    isInDeed_ = true;
    const Values given = deed();
    isInDeed_ = false;
    hasWorked_ = true;
    counts_.push_back(given.size());
    values_.insert(values_.end(), given.begin(), given.end());
  }
  const std::size_t count = counts_[nextDeed_++];
  require(count <= values_.size() - nextValue_, "the stored tape is cut short");
  const auto given = std::span(values_).subspan(std::exchange(nextValue_, nextValue_ + count), count);
  return {given.begin(), given.end()};
}

}  // namespace rheokin
