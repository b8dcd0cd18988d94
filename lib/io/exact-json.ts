// JSON that keeps every double and every typed array. Plain JSON loses -0 and Infinity, and makes objects of those arrays.

/** No key of a case or a result starts so, but for a user's own names, which are escaped. */
const MARK = '\u0000';
const ARRAYS = { Float64Array, Uint32Array };
export const CHUNK_BYTES = 2 ** 22;

export type NumberArray = Float64Array | Uint32Array;
export type ArrayKind = (typeof ARRAYS)[keyof typeof ARRAYS];

/** In pieces, since an array of doubles can be longer than any array of bytes. */
export function* bytesOf({ buffer, byteOffset, byteLength }: NumberArray): Generator<Uint8Array> {
  for (let start = 0; start < byteLength; start += CHUNK_BYTES)
    yield new Uint8Array(buffer, byteOffset + start, Math.min(CHUNK_BYTES, byteLength - start));
}

function toBase64(array: NumberArray): string {
  return Buffer.from(array.buffer, array.byteOffset, array.byteLength).toString('base64');
}

function fromBase64(kind: ArrayKind, text: string): NumberArray {
  return new kind(new Uint8Array(Buffer.from(text, 'base64')).buffer);
}

/** @param textOf What stands for an array, if that is not its bytes. */
export function toExactJson(whole: unknown, textOf = toBase64): string {
  return JSON.stringify(whole ?? null, (_key, value: unknown) => {
    if (typeof value === 'string') return value.startsWith(MARK) ? `${MARK}text:${value}` : value;
    if (typeof value === 'number')
      return Number.isFinite(value) && !Object.is(value, -0)
        ? value
        : `${MARK}number:${value === 0 ? '-0' : value}`;
    if (!(value instanceof Float64Array || value instanceof Uint32Array)) return value;
    return `${MARK}${value.constructor.name}:${textOf(value)}`;
  });
}

export function fromExactJson(json: string, arrayOf = fromBase64): unknown {
  return JSON.parse(json, (_key, value: unknown) => {
    if (typeof value !== 'string' || !value.startsWith(MARK)) return value;
    const kind = value.slice(MARK.length, value.indexOf(':'));
    const text = value.slice(MARK.length + kind.length + 1);
    if (kind === 'number') return Number(text);
    return kind === 'Float64Array' || kind === 'Uint32Array' ? arrayOf(ARRAYS[kind], text) : text;
  });
}

export function parsedOrNothing(json: string): unknown {
  try {
    return JSON.parse(json);
  } catch {
    return undefined;
  }
}
