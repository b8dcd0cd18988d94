// Keeps the values that were used last, for all the jobs of the process.
#pragma once

#include <algorithm>
#include <list>
#include <memory>
#include <mutex>

namespace rheokin {

// A value must depend on its key alone, so that no result depends on what ran before.
template <class Key, class Value>
class SharedCache {
 public:
  explicit SharedCache(std::size_t most) : most_(most) {}

  // No lock is held while `build` runs, so two jobs may build the same value at once.
  template <class Build>
  std::shared_ptr<const Value> get(const Key& key, const Build& build) {
    if (std::shared_ptr<const Value> found = find(key)) return found;
    auto built = std::make_shared<const Value>(build());
    const std::lock_guard lock(mutex_);
    entries_.emplace_front(key, built);
    if (entries_.size() > most_) entries_.pop_back();
    return built;
  }

 private:
  std::shared_ptr<const Value> find(const Key& key) {
    const std::lock_guard lock(mutex_);
    const auto found =
        std::find_if(entries_.begin(), entries_.end(), [&](const auto& entry) { return entry.first == key; });
    if (found == entries_.end()) return nullptr;
    entries_.splice(entries_.begin(), entries_, found);
    return found->second;
  }

  std::size_t most_;
  std::mutex mutex_;
  std::list<std::pair<Key, std::shared_ptr<const Value>>> entries_;
};

}  // namespace rheokin
