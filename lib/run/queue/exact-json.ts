// JSON that keeps every double and every typed array. Plain JSON loses -0 and Infinity, and makes objects of those arrays.

/** No key of a case or a result starts so, but for a user's own names, which are escaped. */
const MARK = '\u0000';
const ARRAYS = { Float64Array, Uint32Array };

function marked(_key: string, value: unknown): unknown {
  if (typeof value === 'string') return value.startsWith(MARK) ? `${MARK}text:${value}` : value;
  if (typeof value === 'number')
    return Number.isFinite(value) && !Object.is(value, -0)
      ? value
      : `${MARK}number:${value === 0 ? '-0' : value}`;
  if (!(value instanceof Float64Array || value instanceof Uint32Array)) return value;
  const bytes = Buffer.from(value.buffer, value.byteOffset, value.byteLength);
  return `${MARK}${value.constructor.name}:${bytes.toString('base64')}`;
}

function restored(_key: string, value: unknown): unknown {
  if (typeof value !== 'string' || !value.startsWith(MARK)) return value;
  const kind = value.slice(MARK.length, value.indexOf(':'));
  const text = value.slice(MARK.length + kind.length + 1);
  if (kind === 'number') return Number(text);
  if (kind !== 'Float64Array' && kind !== 'Uint32Array') return text;
  return new ARRAYS[kind](new Uint8Array(Buffer.from(text, 'base64')).buffer);
}

export function toExactJson(value: unknown): string {
  return JSON.stringify(value ?? null, marked);
}

export function fromExactJson(text: string): unknown {
  return JSON.parse(text, restored);
}
