// A stream pipeline: a shear rate on each line in, and a line of CSV out. However long the input, only a few cases are in memory.
//
//   seq 0.1 0.1 5 | node examples/service/pipeline.js
import { createInterface } from 'node:readline';
import { pipeline } from 'node:stream/promises';

import { sweep } from 'rheokin';

/**
 * @param {AsyncIterable<string>} lines
 * @returns {AsyncGenerator<import('rheokin').Case>}
 */
async function* toCases(lines) {
  for await (const line of lines) {
    if (line.trim() !== '')
      yield { model: { type: 'fene', b: 20 }, flow: { type: 'shear', rate: Number(line) }, time: 'steady' };
  }
}

/** @param {AsyncIterable<import('rheokin').SweepRow>} rows */
async function* toCsv(rows) {
  yield 'case,viscosity,error\n';
  for await (const { index, result, error } of rows) {
    if (error) console.error(`case ${index}: ${error.message}`);
    else yield `${index},${result?.final['viscosity']},${result?.error['viscosity']}\n`;
  }
}

// Lines that arrive before anyone listens would be lost, so the iterator is taken at once.
const lines = createInterface({ input: process.stdin })[Symbol.asyncIterator]();
await pipeline(toCsv(sweep(toCases(lines))), process.stdout);
