// Lets a long call pause, and go on later or in another process.
//
// The call is cut into deeds, which alone may change what lasts beyond it. A pause falls between two deeds,
// and ends the call. When the call is made again, the deeds that are done only give what they gave before, so
// it comes at once to where it was.
#pragma once

#include <atomic>
#include <functional>
#include <vector>

#include "core/archive.hpp"

namespace rheokin {

class Tape {
 public:
  using Values = std::vector<double>;

  // Before each try of a call.
  void rewind();
  // Once the call has ended.
  void clear();
  // From any thread. Each try still does one deed, so that no run of pauses can stall it.
  void requestPause() { isPauseWanted_ = true; }

  // A deed within another is a part of it.
  Values once(const std::function<Values()>& deed);

  void keepState(Archive& archive) { archive.keep(counts_, values_); }

 private:
  std::vector<std::size_t> counts_;  // of the values of each deed that is done
  Values values_;
  std::size_t nextDeed_ = 0;
  std::size_t nextValue_ = 0;
  bool isInDeed_ = false;
  bool hasWorked_ = false;
  std::atomic<bool> isPauseWanted_ = false;
};

}  // namespace rheokin
