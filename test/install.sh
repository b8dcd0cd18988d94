#!/usr/bin/env bash
# Installs the package as users do, outside the checkout, and runs the library, its types and its CLI.
set -euo pipefail
checkout=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

install_into() {
  mkdir "$scratch/$1"
  cd "$scratch/$1"
  echo '{ "type": "module", "private": true }' >package.json
  npm install "$2"
}

# Weak steady shear gives b / (b + 5) by each method, through every kind of kernel. Weak flow past the
# cylinder gives the Newtonian drag.
check_library() {
  node --input-type=module -e "
    import assert from 'node:assert';
    import { createField, simulate } from 'rheokin';
    const model = { type: 'fene', b: 15 };
    for (const type of ['spectral', 'brownian']) {
      const { final, error, info } = await simulate({ model, flow: { type: 'shear', rate: 1e-5 }, time: 'steady', method: { type } });
      assert(Math.abs(final.viscosity - 0.75) <= 2 * error.viscosity + 1e-9);
      assert.equal(info.simd, process.env.RHEOKIN_SIMD ?? info.simd);
    }
    const flow = { type: 'cylinder', Wi: 0.01, refine: 0 };
    const { final } = await simulate({ model: { type: 'fene-p', b: 15 }, flow, time: 'steady' });
    assert(Math.abs(final.drag / 132.36 - 1) < 3e-3);
    const field = createField({ model, points: 1 });
    await field.advance(Float64Array.of(0, 1e-5, 0, 0, 0, 0, 0, 0, 0), 30);
    assert(Math.abs(field.stress[3] / 1e-5 - 0.75) < 1e-3);"
}

check_cli() {
  npx rheokin examples fene-shear | npx rheokin run - --set time=0.1 --out plot.svg | grep 'met tolerance'
  grep -q '<svg' plot.svg
}

echo '== the packed tarball, with no compiler'
tarball="$scratch/$(cd "$checkout" && npm pack --silent --pack-destination "$scratch" | tail -n 1)"
CXX=false install_into tarball "$tarball"
check_cli
for level in $(node --input-type=module -e "
  import { usableLevels } from './node_modules/rheokin/lib/native/platform.js';
  console.log(usableLevels().join(' '));"); do
  echo "-- $level"
  RHEOKIN_SIMD=$level check_library
done

cat >types.ts <<'TYPESCRIPT'
import { simulate, type Case } from 'rheokin';
const input: Case = { model: { type: 'fene', b: 10 }, flow: { type: 'shear', rate: 1 }, time: 'steady' };
export const viscosity: number = (await simulate(input)).final['viscosity'];
// @ts-expect-error A FENE model needs b.
await simulate({ ...input, model: { type: 'fene' } });
TYPESCRIPT
"$checkout/node_modules/.bin/tsc" --noEmit --strict --module nodenext --target es2022 types.ts

echo '== the committed tree by its git URL, with the system headers hidden'
RHEOKIN_PREFIX="$scratch/nothing" install_into git "git+file://$checkout"
check_library
check_cli
