// Loads a workbook on a thread of its own, since read-excel-file does not pause within a sheet.
import { serialize } from 'node:v8';
import { parentPort, workerData } from 'node:worker_threads';

import readSheets from 'read-excel-file/node';

const CELLS_AT_ONCE = 2 ** 14;

// The library halves its chunks of XML whenever one takes 7 ms, and copies all earlier rows after each. On a long
// sheet that takes quadratic time and overflows the stack. With this thread's clock stopped, the chunks double.
Date.now = () => 0;

/**
 * Rows in packets, for the main thread to open one at a time.
 * @param {unknown[][]} rows
 */
function packetsOf(rows) {
  const size = Math.ceil(CELLS_AT_ONCE / (rows[0]?.length || 1));
  return Array.from({ length: Math.ceil(rows.length / size) }, (_, i) =>
    serialize(rows.slice(i * size, (i + 1) * size)),
  );
}

const sheets = await readSheets(Buffer.from(/** @type {Uint8Array} */ (workerData)));
parentPort?.postMessage(sheets.map(({ sheet, data }) => ({ sheet, packets: packetsOf(data) })));
