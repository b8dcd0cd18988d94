// Splits a stream of bytes into lines, in memory that does not grow with the stream.

export interface Line {
  /** Without its newline. Nothing, if it is longer than allowed. */
  bytes: Buffer | undefined;
  /** Its place in the stream, with the newline if it has one. */
  start: number;
  end: number;
  isEnded: boolean;
}

export async function* linesOf(source: AsyncIterable<Buffer>, mostBytes: number): AsyncGenerator<Line> {
  let parts: Buffer[] = [];
  let [start, end] = [0, 0];
  const finished = (isEnded: boolean): Line => {
    const line = { bytes: end - start > mostBytes ? undefined : Buffer.concat(parts), start, end, isEnded };
    [parts, start] = [[], end];
    return line;
  };
  for await (const chunk of source) {
    for (let from = 0; from < chunk.length;) {
      const newline = chunk.indexOf('\n', from);
      const next = newline < 0 ? chunk.length : newline + 1;
      end += next - from;
      if (end - start <= mostBytes) parts.push(chunk.subarray(from, newline < 0 ? next : newline));
      from = next;
      if (newline >= 0) yield finished(true);
    }
  }
  if (end > start) yield finished(false);
}
