import { InputError } from '../errors.js';

function encodingOf(bytes: Uint8Array): string {
  // Without a byte-order mark, UTF-16 shows as a zero beside the first character.
  if ((bytes[0] === 0xff && bytes[1] === 0xfe) || (bytes[0] !== 0 && bytes[1] === 0)) return 'utf-16le';
  if ((bytes[0] === 0xfe && bytes[1] === 0xff) || (bytes[0] === 0 && bytes[1] !== 0)) return 'utf-16be';
  return 'utf-8';
}

/**
 * The text of a file in UTF-8 or UTF-16, with any kind of line end made a newline.
 * A byte of a legacy code page becomes U+FFFD: harmless in a comment, and refused by name anywhere else.
 */
export function decodeText(bytes: Uint8Array, name: string): string {
  const text = new TextDecoder(encodingOf(bytes)).decode(bytes);
  if (text.includes('\0')) throw new InputError(name, 'expected text in UTF-8 or UTF-16, got binary data');
  return text.replace(/\r\n?/g, '\n');
}
