// The cost of reading a data file: how it grows with the rows, and how it compares with csv-parse alone.
import { execFileSync } from 'node:child_process';
import { rmSync, writeFileSync } from 'node:fs';

import writeExcelFile from 'write-excel-file/node';

import { against, report } from './report.js';
import { median, scratchPath } from './timing.js';

const [FEW, MANY] = [1e5, 1e6];
const ROUNDS = 3;
const ABOUT_LINEAR = { most: 1.2 };
const HEADER = ['time [s]', 'stress.xy [Pa]', 'N1 [Pa]'];

/** @typedef {(string | number)[][]} Grid */
/** @typedef {{ seconds: number, megabytes: number, stall: number, total: number }} Cost */

/** @type {(grid: Grid, lineOf: (row: Grid[number]) => string) => string} */
const textOf = (grid, lineOf) => grid.map((row) => `${lineOf(row)}\r\n`).join('');

/** @type {{ name: string, stride?: number, delimiter?: string, save: (grid: Grid) => string | Promise<Buffer> }[]} */
const KINDS = [
  { name: 'plain CSV', delimiter: ',', save: (grid) => textOf(grid, (row) => row.join()) },
  { name: 'quoted CSV', delimiter: ',', save: (grid) => textOf(grid, (row) => `"${row.join('","')}"`) },
  {
    name: 'shuffled, decimal commas',
    stride: 7919,
    delimiter: ';',
    save: (grid) => textOf(grid, (row) => row.join(';').replace(/\.(?=\d)/g, ',')),
  },
  { name: 'xlsx', save: (grid) => writeExcelFile(grid).toBuffer() },
];

/** Each loads its code, and defines `read`, which resolves to the times in the file. */
const READERS = {
  ours: `const { readData } = await import('${new URL('../dist/io/data/index.js', import.meta.url).href}');
    const read = async (path) => (await readData(path))[0].columns.time;`,
  baseline: `const { parse } = await import('${import.meta.resolve('csv-parse/sync')}');
    const { readFileSync } = await import('node:fs');
    const read = (path, delimiter) => parse(readFileSync(path), { delimiter, from: 2 }).map(([time]) => Number(time));`,
};

/**
 * One reading in a process of its own, so that the peak of memory is its alone.
 * @param {keyof typeof READERS} reader
 * @param {string} path
 * @returns {Cost}
 */
function costOf(reader, path, delimiter = '') {
  const code = `${READERS[reader]}
    const delay = (await import('node:perf_hooks')).monitorEventLoopDelay();
    const [memory, start] = [process.memoryUsage.rss(), performance.now()];
    delay.enable();
    const times = await read(...process.argv.slice(1));
    const seconds = (performance.now() - start) / 1000;
    await new Promise((resolve) => setTimeout(resolve, 20));
    const megabytes = (1024 * process.resourceUsage().maxRSS - memory) / 2 ** 20;
    console.log(JSON.stringify({ seconds, megabytes, stall: delay.max / 1e9, total: times.reduce((a, b) => a + b) }));`;
  // Linux counts a parent's memory in the peak of its child, so a small process stands between them.
  const relay = `require('node:child_process').execFileSync(process.execPath, process.argv.slice(1), { stdio: 'inherit' })`;
  const args = ['-e', relay, '--', '--input-type=module', '-e', code, path, delimiter];
  return JSON.parse(execFileSync(process.execPath, args, { encoding: 'utf8' }));
}

/**
 * @param {(typeof KINDS)[number]} kind
 * @param {number} count
 */
async function measure({ stride = 1, delimiter, save }, count) {
  const times = Array.from({ length: count }, (_, i) => (i * stride) % count);
  const path = scratchPath('reading.dat');
  writeFileSync(path, await save([HEADER, ...times.map((time) => [time, Math.sqrt(time), 1 / (time + 3)])]));
  const rounds = Array.from({ length: ROUNDS }, () => ({
    ours: costOf('ours', path),
    baseline: delimiter && count === MANY ? costOf('baseline', path, delimiter) : undefined,
  }));
  rmSync(path);
  for (const cost of rounds.flatMap(({ ours, baseline }) => [ours, baseline ?? ours])) {
    if (cost.total !== (count * (count - 1)) / 2)
      throw new Error(`The times add up wrongly, to ${cost.total}`);
  }
  const typical = (/** @type {keyof Cost} */ key) => median(rounds.map(({ ours }) => ours[key]));
  const baseline = median(rounds.map((round) => round.baseline?.seconds ?? NaN));
  return { seconds: typical('seconds'), megabytes: typical('megabytes'), stall: typical('stall'), baseline };
}

export async function reading() {
  for (const kind of KINDS) {
    const [few, many] = [await measure(kind, FEW), await measure(kind, MANY)];
    const work = `reading ${kind.name}`;
    for (const key of /** @type {const} */ (['seconds', 'megabytes'])) {
      const power = Math.log(many[key] / few[key]) / Math.log(MANY / FEW);
      report(
        `${work}, ${key}`,
        `power; ${few[key].toPrecision(3)} to ${many[key].toPrecision(4)}`,
        power,
        ABOUT_LINEAR,
      );
    }
    report(`${work}, longest stall`, 'seconds, at 1e6 rows', many.stall, { most: 1 });
    if (!kind.delimiter) continue;
    const detail = against({ baseline: many.baseline, ours: many.seconds }, 1, 's');
    report(`${work}, over csv-parse`, detail, many.seconds / many.baseline, { most: 2 });
  }
}
