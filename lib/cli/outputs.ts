// --out: the kinds of file, and what is checked before a run is spent on them.
import { readdir, realpath } from 'node:fs/promises';
import { basename, dirname, extname } from 'node:path';

import { describeValue, unexpected } from '../case/validate.js';
import { InputError } from '../errors.js';
import { isPlaneFlow } from '../flows/registry.js';
import { toCsv, toJson } from '../io/formats.js';
import { REPTATE_FORMATS } from '../io/reptate.js';
import { memberIndex, memberPath, writeCollection } from '../report/vtk-collection.js';
import { toVtu } from '../report/vtk.js';
import { checkWritable, writeAtomically } from '../io/write-file.js';
import { at } from '../numeric.js';
import { resultPage } from '../report/html/index.js';
import { choosePicture, type PictureRequest } from '../report/picture-choice.js';
import { toPlaneSvg } from '../report/plane-plot.js';
import { toSvg } from '../report/plot.js';
import { printable } from '../report/printable.js';
import type { Result, ResultMesh, Snapshot } from '../result.js';
import { isPlaneCase, keysOf, snapshotCountOf, typeOf } from './plane-case.js';

export interface Product {
  result: Result;
  /** The result without any snapshots that were taken only for the sake of a file. */
  reported: Result;
  request: PictureRequest;
  /** Told of each part of the request that a file had to do without. */
  onMistake: (mistake: InputError) => void;
}

export interface Output {
  path: string;
  extension: string;
  write: (path: string, product: Product) => Promise<void>;
}

function fieldsOf({ mesh, snapshots = [] }: Result): [ResultMesh, Snapshot[]] {
  if (!mesh || snapshots.length === 0) throw new Error('the run ended before it had any fields');
  return [mesh, snapshots];
}

function svgOf({ result, request, onMistake }: Product): Promise<string> {
  const picture = choosePicture(result, request, onMistake);
  return isPlaneFlow(result.case.flow.type) ? toPlaneSvg(result, picture) : toSvg(result);
}

async function writeVtu(path: string, { result }: Product): Promise<void> {
  const [mesh, snapshots] = fieldsOf(result);
  await writeAtomically(path, toVtu(mesh, at(snapshots, snapshots.length - 1)));
}

const WRITERS = new Map<string, Output['write']>([
  ['.csv', (path, { reported }) => writeAtomically(path, toCsv(reported))],
  ['.json', (path, { reported }) => writeAtomically(path, toJson(reported))],
  ['.svg', async (path, product) => writeAtomically(path, await svgOf(product))],
  [
    '.html',
    async (path, product) => writeAtomically(path, resultPage(product.reported, await svgOf(product))),
  ],
  ['.vtu', writeVtu],
  ['.pvd', (path, { result }) => writeCollection(path, ...fieldsOf(result))],
  ...Array.from(REPTATE_FORMATS, ([extension, format]): [string, Output['write']] => [
    extension,
    async (path, { reported }) => writeAtomically(path, format.write(reported)),
  ]),
]);

export async function planOutput(path: string, input: unknown): Promise<Output> {
  const extension = extname(path).toLowerCase();
  const write = WRITERS.get(extension);
  if (!write) throw unexpected('--out', `a file ending in ${[...WRITERS.keys()].join(', ')}`, path);
  if (['.vtu', '.pvd'].includes(extension) && !isPlaneCase(input)) {
    const type = describeValue(typeOf(input, 'flow'));
    throw new InputError('--out', `a ${extension} file needs a plane flow, but flow.type is ${type}`);
  }
  const format = REPTATE_FORMATS.get(extension);
  if (format && !format.suits(typeOf(input, 'flow'), keysOf(input)['time']))
    throw new InputError('--out', `a ${extension} file needs ${format.needs}`);
  // XML cannot hold the names of such a collection's members.
  if (extension === '.pvd' && printable(basename(path)) !== basename(path))
    throw unexpected('--out', 'a name without control characters', path);
  await checkWritable(path);
  return { path, extension, write };
}

async function isSameFile(...paths: [string, string]): Promise<boolean> {
  const [one, other] = await Promise.all(paths.map((path) => realpath(path).catch(() => undefined)));
  return one !== undefined && one === other;
}

/** The members of a collection that are there already. None may be another output. */
async function existingMembers(collection: string, count: number, paths: string[]): Promise<string[]> {
  const folder = dirname(collection);
  const membersNamed = (name: string): string[] => {
    const index = memberIndex(collection, name);
    return index !== undefined && index < count ? [memberPath(collection, index)] : [];
  };
  for (const path of paths) {
    if (membersNamed(basename(path)).length > 0 && (await isSameFile(dirname(path), folder)))
      throw new InputError('--out', `${path} is also one of the files of ${collection}`);
  }
  const members = (await readdir(folder)).flatMap(membersNamed);
  await Promise.all(members.map(checkWritable));
  return members;
}

/** The files that a command reads, and what to call each. */
export type Sources = readonly { role: string; file: string }[];

export async function checkOverwrites(
  outputs: readonly Omit<Output, 'write'>[],
  input: unknown,
  sources: Sources,
): Promise<void> {
  const paths = outputs.map(({ path }) => path);
  const collections = outputs.filter(({ extension }) => extension === '.pvd');
  const count = snapshotCountOf(input);
  const members = await Promise.all(collections.map(({ path }) => existingMembers(path, count, paths)));
  for (const target of [...paths, ...members.flat()]) {
    for (const { role, file } of sources) {
      if (await isSameFile(target, file)) throw new InputError('--out', `${target} is the ${role} itself`);
    }
  }
}
