// A snapshot of a plane flow in VTK's XML format for unstructured grids (.vtu).
import { endianness } from 'node:os';

import { NODES_PER_CELL, cellCount } from '../mesh/mesh.js';
import { at } from '../numeric.js';
import type { ResultMesh, Snapshot } from '../result.js';

/** VTK_QUADRATIC_TRIANGLE, whose nodes are in the same order as the mesh's. */
const CELL_TYPE = 22;
/** The components of a vector and of a symmetric tensor, in VTK's order. */
const LAYOUTS = [
  ['x', 'y', 'z'],
  ['xx', 'yy', 'zz', 'xy', 'yz', 'xz'],
];

type Numbers = Float64Array | Uint32Array | Uint8Array;
type Attributes = Record<string, string | number>;
/** A component that the flow lacks is zero. */
type Components = (Float64Array | undefined)[];

function attributeText(attributes: Attributes): string {
  const escape = (text: string): string =>
    text.replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`);
  return Object.entries(attributes)
    .map(([name, value]) => ` ${name}="${escape(String(value))}"`)
    .join('');
}

export function element(tag: string, attributes: Attributes, ...children: string[]): string {
  const opening = `<${tag}${attributeText(attributes)}`;
  return children.length === 0 ? `${opening}/>` : [`${opening}>`, ...children, `</${tag}>`].join('\n');
}

export function vtkFile(type: string, children: string[]): string {
  const byteOrder = endianness() === 'LE' ? 'LittleEndian' : 'BigEndian';
  const attributes = { type, version: '1.0', byte_order: byteOrder, header_type: 'UInt64' };
  const body = element(type, {}, ...children);
  return `<?xml version="1.0" encoding="UTF-8"?>\n${element('VTKFile', attributes, body)}\n`;
}

/** The count of bytes and then the bytes, as one run of base64. */
function dataArray(values: Numbers, attributes: Attributes): string {
  const type = `${values instanceof Float64Array ? 'Float' : 'UInt'}${8 * values.BYTES_PER_ELEMENT}`;
  const header = BigUint64Array.of(BigInt(values.byteLength));
  const parts = [header, values].map((part) => Buffer.from(part.buffer, part.byteOffset, part.byteLength));
  const text = Buffer.concat(parts).toString('base64');
  return element('DataArray', { type, ...attributes, format: 'binary' }, text);
}

/** Gathers keys such as `stress.xx` and `stress.xy` under `stress`. Any other key is a scalar. */
function groupComponents(fields: Snapshot['fields']): Map<string, Components> {
  const groups = new Map<string, Components>();
  for (const [key, values] of Object.entries(fields)) {
    const [, name = '', suffix = ''] = /^(.+)\.(\w+)$/.exec(key) ?? [];
    const layout = LAYOUTS.find((suffixes) => suffixes.includes(suffix));
    const components = layout?.map((component) => fields[`${name}.${component}`]);
    // A reader keeps only one array of each name.
    if (components && !Object.hasOwn(fields, name)) groups.set(name, components);
    else groups.set(key, [values]);
  }
  return groups;
}

function nodalArray(name: string, components: Components, nodeCount: number): string {
  const width = components.length;
  const tuples = new Float64Array(width * nodeCount);
  for (const [component, values] of components.entries()) {
    if (!values) continue;
    for (let node = 0; node < nodeCount; node++) tuples[width * node + component] = at(values, node);
  }
  return dataArray(tuples, { Name: name, ...(width > 1 && { NumberOfComponents: width }) });
}

function cellArrays(mesh: ResultMesh): string[] {
  const count = cellCount(mesh);
  const ends = Uint32Array.from({ length: count }, (_, cell) => NODES_PER_CELL * (cell + 1));
  return [
    dataArray(mesh.cells, { Name: 'connectivity' }),
    dataArray(ends, { Name: 'offsets' }),
    dataArray(new Uint8Array(count).fill(CELL_TYPE), { Name: 'types' }),
  ];
}

/** Every double is kept exactly. */
export function toVtu(mesh: ResultMesh, { time, fields }: Snapshot): string {
  const nodeCount = mesh.nodes.length / 2;
  const [x, y] = [0, 1].map((axis) => mesh.nodes.filter((_, index) => index % 2 === axis));
  const quantities = [...groupComponents(fields)].map(([name, parts]) => nodalArray(name, parts, nodeCount));
  const piece = element(
    'Piece',
    { NumberOfPoints: nodeCount, NumberOfCells: cellCount(mesh) },
    element('Points', {}, nodalArray('Points', [x, y, undefined], nodeCount)),
    element('Cells', {}, ...cellArrays(mesh)),
    element('PointData', { Vectors: 'velocity' }, ...quantities),
  );
  if (time === null) return vtkFile('UnstructuredGrid', [piece]);
  const timeValue = dataArray(Float64Array.of(time), { Name: 'TimeValue', NumberOfTuples: 1 });
  return vtkFile('UnstructuredGrid', [element('FieldData', {}, timeValue), piece]);
}
