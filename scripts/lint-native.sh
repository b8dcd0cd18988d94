#!/usr/bin/env bash
# clang-format and clang-tidy on all the C++.
set -euo pipefail
cd "$(dirname "$0")/.."

find native mpi bench scripts -name '*.[ch]pp' -print0 | xargs -0 clang-format --dry-run --Werror

# Two headers that never meet can give one name to two types. The linker would then mix their functions unwarned.
repeated=$(grep -rhoE '^(struct|class) \w+ [:{]' native --include='*.hpp' | cut -d' ' -f2 | sort | uniq -d)
if [ -n "$repeated" ]; then
  echo "Two types share each of these names: $repeated" >&2
  exit 1
fi

# The shared folders include only those before them, and no kernel includes the addon or the registry.
allowed=''
for folder in core linear basis stepping; do
  allowed="$allowed|$folder/"
  if grep -rn '#include "' "native/$folder" | grep -vE "#include \"(${allowed#|})" >&2; then
    echo "native/$folder may include only from ${allowed#|}" >&2
    exit 1
  fi
done
# Nor do any folders include one another in a ring, which tsort would name.
grep -rE '#include "\w+/' native/*/ | sed -E 's|^native/(\w+)/.*#include "(\w+)/.*|\1 \2|' | tsort >/dev/null
if grep -rnE '#include [<"](addon/|registry|napi)' native --include='*pp' | grep -vE '^native/(addon/|test/|registry)' >&2; then
  echo "A kernel includes the addon or the registry" >&2
  exit 1
fi

npx cmake-js configure --out build-lint --CDRHEOKIN_ARCH=x86-64-v3 >/dev/null
find build/units native/test -name '*.cpp' -print0 |
  xargs -0 -n 1 -P "$(nproc)" clang-tidy --quiet -p build-lint --extra-arg=-Wall --extra-arg=-Wshadow
mapfile -t headers < <(node scripts/native-inputs.js headers)
clang-tidy --quiet bench/baselines/*.cpp scripts/*.cpp -- -std=c++20 -Wall -Inative -isystem "${headers[0]}" -idirafter "${headers[1]}"
node scripts/build-mpi.js
clang-tidy --quiet -p build-mpi/work --extra-arg=-Wall --extra-arg=-Wshadow mpi/addon.cpp
