// The ways in which native work ends early.
#pragma once

#include <optional>
#include <stdexcept>
#include <string>

namespace rheokin {

class Failure : public std::runtime_error {
 public:
  enum class Kind {
    input,      // an argument is out of range, or a buffer has the wrong size
    diverged,   // the solution left the set of physical states
    stalled,    // the iteration of an implicit step did not converge
    tooCostly,  // the step limit was reached
    cancelled,
    paused,  // see core/tape.hpp
  };

  Failure(Kind kind, const std::string& message, std::optional<std::size_t> point = {})
      : std::runtime_error(message), kind_(kind), point_(point) {}

  [[nodiscard]] Kind kind() const { return kind_; }
  // The material point at or near which it happened, if that is known.
  [[nodiscard]] std::optional<std::size_t> point() const { return point_; }

 private:
  Kind kind_;
  std::optional<std::size_t> point_;
};

// An argument check that stays on in release builds.
inline void require(bool condition, const char* expectation) {
  if (!condition) throw Failure(Failure::Kind::input, expectation);
}

}  // namespace rheokin
