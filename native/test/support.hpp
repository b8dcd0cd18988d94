#pragma once

#include <doctest/doctest.h>

#include "core/job.hpp"

namespace rheokin {

// Runs body(job) as a job of its own.
template <class Body>
void inJob(const Body& body, int threads = 2) {
  Job job(threads);
  job.run([&] { body(job); });
}

}  // namespace rheokin
