// VTK files as an independent reader sees them. Needs Debian's python3-meshio.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

import { afterAll, expect, it } from 'vitest';

import { writeCollection } from '../../lib/report/vtk-collection.js';
import { annulus, planeResult } from '../plane-results.js';

const READ_COLLECTION = `
import json, pathlib, sys
from xml.etree import ElementTree
import meshio

def read(entry):
    mesh = meshio.read(collection.parent / entry.get("file"))
    plain = lambda arrays: {name: values.tolist() for name, values in arrays.items()}
    return {
        "time": float(entry.get("timestep")),
        "points": mesh.points.tolist(),
        "cells": plain(mesh.cells_dict),
        "atNodes": plain(mesh.point_data),
        "overall": plain(mesh.field_data),
    }

collection = pathlib.Path(sys.argv[1])
print(json.dumps([read(entry) for entry in ElementTree.parse(collection).iter("DataSet")]))
`;

const folder = mkdtempSync(join(tmpdir(), 'rheokin-'));
afterAll(() => rmSync(folder, { recursive: true }));

const inRows = (values, width) =>
  Array.from({ length: values.length / width }, (_, row) => [
    ...values.subarray(width * row, width * (row + 1)),
  ]);

function expectedAtNodes(fields) {
  const tuples = (...keys) =>
    Array.from(fields.pressure, (_, node) => keys.map((key) => (key ? fields[key][node] : 0)));
  const scalars = ['pressure', 'vorticity', 'streamFunction', 'N1'].map((key) => [key, [...fields[key]]]);
  return {
    ...Object.fromEntries(scalars),
    velocity: tuples('velocity.x', 'velocity.y', null),
    stress: tuples('stress.xx', 'stress.yy', 'stress.zz', 'stress.xy', null, null),
    orientation: tuples('orientation.xx', 'orientation.yy', null, 'orientation.xy', null, null),
  };
}

it.each([
  [1 / 3, 3],
  ['steady', 1],
])('meshio reads back every double of a run to time %s', async (time, count) => {
  const input = { model: { type: 'hookean' }, flow: { type: 'mesh' }, time, snapshots: count };
  const { mesh, snapshots } = planeResult(input, annulus(2, 7));
  const path = join(folder, `"flow" <&> é ${count}.pvd`);
  await writeCollection(path, mesh, snapshots);

  const read = JSON.parse(
    execFileSync('/usr/bin/python3', ['-c', READ_COLLECTION, path], { encoding: 'utf8' }),
  );
  expect(read).toEqual(
    snapshots.map((snapshot) => ({
      time: snapshot.time ?? 0,
      points: inRows(mesh.nodes, 2).map(([x, y]) => [x, y, 0]),
      cells: { triangle6: inRows(mesh.cells, 6) },
      atNodes: expectedAtNodes(snapshot.fields),
      overall: snapshot.time === null ? {} : { TimeValue: [snapshot.time] },
    })),
  );
});
