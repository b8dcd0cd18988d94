#!/usr/bin/env bash
# clang-format and clang-tidy on all the C++.
set -euo pipefail
cd "$(dirname "$0")/.."

find native bench scripts -name '*.[ch]pp' -print0 | xargs -0 clang-format --dry-run --Werror

npx cmake-js configure --out build-lint --CDRHEOKIN_ARCH=x86-64-v3 >/dev/null
find build/units native/test -name '*.cpp' -print0 |
  xargs -0 -n 1 -P "$(nproc)" clang-tidy --quiet -p build-lint --extra-arg=-Wall --extra-arg=-Wshadow
clang-tidy --quiet bench/baselines/*.cpp scripts/*.cpp -- -std=c++20 -Wall
