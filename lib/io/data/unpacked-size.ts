// What a workbook would take in memory, found before it is loaded.
import { promisify } from 'node:util';
import { inflateRaw } from 'node:zlib';

import { DataFault } from './fault.js';
import { DATA_LIMITS, inMebibytes } from './limits.js';

const DIRECTORY_END = Buffer.from('PK\x05\x06', 'latin1');
const DEFLATED = 8;
/** Stands for a size that is recorded elsewhere. */
const ZIP64 = 0xffffffff;
const SCANNED_AT_ONCE = 2 ** 20;

/** The XML parts of a zip archive (APPNOTE 4.3.7, 4.3.12 and 4.3.16), with the sizes that it declares. */
function* partsOf(zip: Buffer) {
  const end = zip.lastIndexOf(DIRECTORY_END);
  if (end < 0) throw new Error('its end is missing');
  let entry = zip.readUInt32LE(end + 16);
  for (let left = zip.readUInt16LE(end + 10); left > 0; left--) {
    const nameEnd = entry + 46 + zip.readUInt16LE(entry + 28);
    const local = zip.readUInt32LE(entry + 42);
    const start = local + 30 + zip.readUInt16LE(local + 26) + zip.readUInt16LE(local + 28);
    const sizes = [zip.readUInt32LE(entry + 24), zip.readUInt32LE(local + 22)];
    if (/\.(?:xml|rels)$/.test(zip.toString('latin1', entry + 46, nameEnd))) {
      yield {
        isDeflated: zip.readUInt16LE(entry + 10) === DEFLATED,
        packed: zip.subarray(start, start + zip.readUInt32LE(entry + 20)),
        declared: Math.max(0, ...sizes.filter((size) => size !== ZIP64)),
      };
    }
    entry = nameEnd + zip.readUInt16LE(entry + 30) + zip.readUInt16LE(entry + 32);
  }
}

/** The cells of the rectangle that holds a sheet's values, all of which the reader fills in. */
async function extentOf(xml: Buffer, pause: () => Promise<void>): Promise<number> {
  let [rows, lastColumn] = [0, ''];
  for (let start = 0; start < xml.length; start += SCANNED_AT_ONCE) {
    const text = xml.toString('latin1', start, start + SCANNED_AT_ONCE + 200);
    for (const [, column = '', row] of text.matchAll(/[<:]c [^<>]*?\br="([A-Z]+)(\d+)"[^<>/]*>/g)) {
      rows = Math.max(rows, Number(row));
      if (column.length - lastColumn.length > (column > lastColumn ? -1 : 0)) lastColumn = column;
    }
    await pause();
  }
  return rows * Buffer.from(lastColumn).reduce((index, letter) => 26 * index + letter - 64, 0);
}

export async function checkUnpackedSize(zip: Buffer, pause: () => Promise<void>): Promise<void> {
  const { unpackedBytes, cells } = DATA_LIMITS;
  const tooLarge = (): DataFault =>
    new DataFault(
      `expected a workbook of at most ${inMebibytes(unpackedBytes)} unpacked, got more. Save it as CSV`,
    );
  const parts = [...partsOf(zip)];
  if (parts.reduce((total, { declared }) => total + declared, 0) > unpackedBytes) throw tooLarge();

  // The declared sizes may be wrong.
  let [bytes, extent] = [0, 0];
  for (const { isDeflated, packed } of parts) {
    const options = { maxOutputLength: unpackedBytes - bytes + 1, chunkSize: 2 ** 18 };
    const xml = !isDeflated
      ? packed
      : await promisify(inflateRaw)(packed, options).catch((error: unknown) => {
          throw error instanceof RangeError ? tooLarge() : error;
        });
    if ((bytes += xml.length) > unpackedBytes) throw tooLarge();
    if ((extent += await extentOf(xml, pause)) > cells) {
      throw new DataFault(
        `expected sheets that span at most ${cells} cells, got more. Clear any far-off cells`,
      );
    }
  }
}
