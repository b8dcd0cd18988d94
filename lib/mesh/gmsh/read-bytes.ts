import { constants } from 'node:fs';
import { open } from 'node:fs/promises';

import { messageOf } from '../../errors.js';
import { decodeText } from '../../io/decode-text.js';
import { MeshFault } from './fault.js';
import { GMSH_LIMITS } from './limits.js';

const UTF8_MARK = Buffer.from('\uFEFF');
/** UTF-16 has one of these in its first two bytes: part of its byte-order mark, or half of a letter. */
const UTF16_SIGNS = [0x00, 0xff];

async function readRegularFile(path: string, signal?: AbortSignal): Promise<Buffer> {
  // Without O_NONBLOCK, opening a named pipe waits for a writer.
  const file = await open(path, constants.O_RDONLY | constants.O_NONBLOCK);
  try {
    const status = await file.stat();
    if (!status.isFile()) throw new MeshFault('expected a regular file, got a folder, pipe or device');
    if (status.size === 0) throw new MeshFault('expected a gmsh mesh, got an empty file');
    if (status.size > GMSH_LIMITS.fileBytes) {
      const most = GMSH_LIMITS.fileBytes / 2 ** 20;
      throw new MeshFault(`expected a file of at most ${most} MiB, got more. Use a coarser mesh`);
    }
    return await file.readFile({ signal });
  } finally {
    await file.close();
  }
}

/** The bytes of a mesh file, with its text in UTF-8 and no byte-order mark. */
export async function readBytes(path: string, field: string, signal?: AbortSignal): Promise<Buffer> {
  const bytes = await readRegularFile(path, signal).catch((error: unknown) => {
    throw error instanceof MeshFault ? error : new MeshFault(`it cannot be read (${messageOf(error)})`);
  });
  const isUtf16 = bytes.subarray(0, 2).some((byte) => UTF16_SIGNS.includes(byte));
  if (isUtf16) return Buffer.from(decodeText(bytes, field));
  return bytes.subarray(0, UTF8_MARK.length).equals(UTF8_MARK) ? bytes.subarray(UTF8_MARK.length) : bytes;
}
