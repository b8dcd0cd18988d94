// The rows of a sweep in a JSON Lines file. Each is appended as it ends, so a killed sweep loses only the cases
// that were in progress.
import { open, type FileHandle } from 'node:fs/promises';

import { InputError } from '../errors.js';
import { ROW_FORMAT, type Outcome, type SweepRow } from '../sweep-row.js';
import { resultFromJson, toJson } from './formats.js';
import { linesOf } from './lines.js';
import { checkWritable, writeAtomically } from './write-file.js';

const OPENING = /^\{"format":(\d+),"index":(\d+),"key":"(\w+)",/;
const FIRST_BYTES = '{"format":';
/** The longest string that Node can parse. */
const MOST_ROW_BYTES = 2 ** 29 - 2 ** 10;

interface Place {
  start: number;
  end: number;
  /** As the file has it, and in this sweep if it is one of its rows. */
  written: number;
  index?: number;
}

export function rowToJson({ index, ...rest }: SweepRow, key?: string): string {
  return toJson({ format: ROW_FORMAT, index, key, ...rest });
}

function isJson(text: string): boolean {
  try {
    return JSON.parse(text) !== undefined;
  } catch {
    return false;
  }
}

export class Journal {
  readonly #places: Place[] = [];
  /** The rows of earlier runs that no case has yet claimed. A batch may hold one case twice. */
  readonly #unclaimed = new Map<string, Place[]>();
  #size = 0;
  #writing: Promise<unknown> = Promise.resolve();

  private constructor(
    readonly path: string,
    readonly file: FileHandle,
  ) {}

  /** A file that is not a journal, or is damaged, is refused and left as it is. */
  static async open(path: string): Promise<Journal> {
    await checkWritable(path);
    const journal = new Journal(path, await open(path, 'a+'));
    try {
      await journal.#index();
    } catch (error) {
      await journal.file.close();
      throw error;
    }
    return journal;
  }

  async take(key: string, index: number): Promise<Outcome | undefined> {
    const place = this.#unclaimed.get(key)?.pop();
    if (!place) return undefined;
    place.index = index;
    const { result, error } = JSON.parse(await this.#textAt(place)) as Pick<Outcome, 'error'> & {
      result?: object;
    };
    return { ...(result && { result: resultFromJson(result) }), ...(error && { error }) };
  }

  async add(key: string, row: SweepRow): Promise<void> {
    const line = Buffer.from(rowToJson(row, key));
    const start = this.#size;
    this.#size += line.length;
    this.#places.push({ start, end: this.#size, written: row.index, index: row.index });
    await (this.#writing = this.#writing.then(() => this.file.appendFile(line)));
  }

  /** Puts the rows of this sweep in their order. Any others are kept, after them. */
  async sort(): Promise<void> {
    const rank = ({ index }: Place): number => index ?? Number.MAX_SAFE_INTEGER;
    const sorted = this.#places.toSorted((a, b) => rank(a) - rank(b));
    const isSorted = sorted.every(
      (place, i) => place === this.#places[i] && place.written === (place.index ?? place.written),
    );
    // If another process has written to it too, its rows must not be lost.
    if (isSorted || (await this.file.stat()).size !== this.#size) return;
    await writeAtomically(this.path, this.#linesAt(sorted));
  }

  async close(): Promise<void> {
    await this.#writing.catch(() => undefined);
    await this.file.sync().finally(() => this.file.close());
  }

  async *#linesAt(places: readonly Place[]): AsyncGenerator<string> {
    for (const place of places)
      yield (await this.#textAt(place)).replace(/"index":\d+/, `"index":${place.index ?? place.written}`);
  }

  async #textAt({ start, end }: Place): Promise<string> {
    const { buffer } = await this.file.read(Buffer.alloc(end - start), 0, end - start, start);
    return buffer.toString();
  }

  async #index(): Promise<void> {
    const stream = this.file.createReadStream({ start: 0, autoClose: false });
    for await (const { bytes, start, end, isEnded } of linesOf(stream, MOST_ROW_BYTES)) {
      const text = bytes?.toString() ?? '?';
      const refuse = (problem: string): never => {
        throw new InputError(
          this.path,
          `line ${this.#places.length + 1} ${problem}. Name another file, or mend this one`,
        );
      };
      const [, format, index = '', key] = OPENING.exec(text) ?? [];
      // Only the row that was being written when a run was killed can lack its newline.
      const isTorn =
        !isEnded &&
        (key !== undefined || (FIRST_BYTES.startsWith(text.slice(0, FIRST_BYTES.length)) && !isJson(text)));
      if (isTorn) {
        await this.file.truncate(start);
        return;
      }
      if (Number(format) > ROW_FORMAT) refuse(`has format ${String(format)}, which needs a later release`);
      if (key === undefined || !isJson(text)) return refuse('is not a row of a sweep');
      const place = { start, end, written: Number(index) };
      this.#places.push(place);
      const same = this.#unclaimed.get(key) ?? [];
      this.#unclaimed.set(key, same);
      same.push(place);
      this.#size = end;
    }
  }
}
