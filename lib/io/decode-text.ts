import { isUtf8 } from 'node:buffer';
import { createRequire } from 'node:module';

import type iconv from 'iconv-lite';

import { describeValue } from '../case/validate.js';
import { InputError } from '../errors.js';

const SNIFFED_BYTES = 4096;
const PIECE_CHARACTERS = 2 ** 18;
const UNICODE = ['utf-8', 'utf-16le', 'utf-16be'];

function encodingOf(bytes: Uint8Array): string {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be';
  if (bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf) return 'utf-8';
  // Without a byte-order mark, UTF-16 shows as a zero on the same side of most characters.
  const start = bytes.subarray(0, SNIFFED_BYTES);
  const lean = start.reduce((total, byte, i) => total + (byte === 0 ? (i % 2) * 2 - 1 : 0), 0);
  if (Math.abs(lean) > start.length / 8) return lean > 0 ? 'utf-16le' : 'utf-16be';
  return isUtf8(bytes) ? 'utf-8' : 'windows-1252';
}

function decode(bytes: Uint8Array, name: string, encoding: string): string {
  if (UNICODE.includes(encoding)) return new TextDecoder(encoding).decode(bytes);
  const codePages = createRequire(import.meta.url)('iconv-lite') as typeof iconv;
  const given = describeValue(encoding);
  if (!codePages.encodingExists(encoding)) {
    throw new InputError(name, `expected \`encoding\` to be such as utf-8 or windows-1250, got ${given}`);
  }
  return codePages.decode(bytes, encoding);
}

function textOf(bytes: Uint8Array, name: string, encoding = encodingOf(bytes)): string {
  const text = decode(bytes, name, encoding);
  if (text.includes('\0')) {
    throw new InputError(name, 'expected text in UTF-8, UTF-16 or Windows-1252, got binary data');
  }
  return text;
}

const withNewlines = (text: string): string => text.split(/\r\n?/).join('\n');

/** The text of a file in UTF-8, UTF-16 or else Windows-1252, with any kind of line end made a newline. */
export function decodeText(bytes: Uint8Array, name: string): string {
  return withNewlines(textOf(bytes, name));
}

/** As `decodeText`, for a file so long that other work should run meanwhile. */
export async function decodeLongText(
  bytes: Uint8Array,
  name: string,
  pause: () => Promise<void>,
  encoding?: string,
): Promise<string> {
  const text = textOf(bytes, name, encoding);
  if (!text.includes('\r')) return text;
  const pieces = [];
  for (let start = 0, end; start < text.length; start = end) {
    await pause();
    end = start + PIECE_CHARACTERS;
    if (text[end] === '\n') end++;
    pieces.push(withNewlines(text.slice(start, end)));
  }
  return pieces.join('');
}
