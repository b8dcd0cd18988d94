// The ranks of an MPI job, for the length of one joint call. If one fails, all stop, and all throw its error.
import { AbortError, InputError, messageOf } from '../errors.js';
import { addon } from '../native/addon.js';
import { throwIfAborted, type Ranks } from '../native/calls.js';
import { VERSION } from '../package-info.js';
import { Inbox } from './inbox.js';
import { GONE, PostOffice, type Message } from './post-office.js';

/** An error, as it travels. */
interface Fault {
  rank: number;
  message: string;
  input?: { field: string; problem: string };
  isAbort?: boolean;
}

function faultOf(error: unknown, rank: number): Fault {
  const input = error instanceof InputError && { field: error.field, problem: error.problem };
  return { rank, message: messageOf(error), ...(input && { input }), isAbort: error instanceof AbortError };
}

function errorOf({ rank, message, input, isAbort }: Fault): Error {
  if (input) return new InputError(input.field, `${input.problem} (on rank ${rank})`);
  return isAbort ? new AbortError() : new Error(`Rank ${rank} failed: ${message}`);
}

/** The joint calls of one process take turns. */
let latestCall: Promise<void> = Promise.resolve();

export class Team implements Ranks {
  readonly rank: number;
  readonly size: number;
  /** Aborts with the caller's signal, or when any rank fails. */
  readonly signal: AbortSignal;
  /** Whether any work was divided. */
  hasCombined = false;
  readonly #office: PostOffice;
  readonly #inbox: Inbox;
  readonly #stop = new AbortController();
  readonly #waiting = new Set<(error: Error) => void>();
  readonly #release: () => void;
  #fault: Fault | undefined;

  private constructor(office: PostOffice, release: () => void) {
    ({ rank: this.rank, size: this.size } = office);
    this.signal = this.#stop.signal;
    this.signal.addEventListener('abort', () => {
      for (const reject of this.#waiting) reject(new AbortError(this.signal.reason));
    });
    this.#office = office;
    this.#release = release;
    this.#inbox = new Inbox(office, (message) => this.#hearOfFault(message));
    office.beginCall();
    this.#inbox.stir();
  }

  /** Every rank must call it, and later `leave`. */
  static async join(signal: AbortSignal | undefined): Promise<Team> {
    const office = PostOffice.shared();
    const earlier = latestCall;
    let endTurn = (): void => undefined;
    latestCall = new Promise((resolve) => (endTurn = resolve));
    await earlier;
    const cancel = (): void => {
      team.#stop.abort(signal?.reason);
    };
    const team: Team = new Team(office, () => {
      signal?.removeEventListener('abort', cancel);
      endTurn();
    });
    if (signal?.aborted) cancel();
    signal?.addEventListener('abort', cancel);
    return team;
  }

  /** Gives what the work gives, once it has ended on every rank. */
  static async run<Value>(
    signal: AbortSignal | undefined,
    work: (team: Team) => Promise<Value>,
  ): Promise<Value> {
    const team = await Team.join(signal);
    let value;
    try {
      value = await work(team);
      // A rank that still waits for this one's share is told that there is none.
      await team.#meet('the end', undefined, () => undefined);
    } catch (error) {
      await team.leave({ error });
      throw error;
    }
    await team.leave();
    return value;
  }

  post(rank: number, kind: string, body?: unknown): void {
    this.#office.post(rank, kind, body);
    this.#inbox.stir();
  }

  /** Cancels this rank's work, which is no failure. */
  stop(): void {
    this.#stop.abort();
  }

  /** Rejects if the team stops. */
  receive(kind: string, from?: number): Promise<Message> {
    return new Promise((resolve, reject) => {
      throwIfAborted(this.signal);
      this.#waiting.add(reject);
      const isWanted = (message: Message): boolean =>
        message.kind === kind && (from ?? message.from) === message.from;
      void this.#inbox.next(isWanted).then((message) => {
        this.#waiting.delete(reject);
        resolve(message);
      });
    });
  }

  combine<Value>(own: Value, join: (lower: Value, higher: Value) => Value): Promise<Value> {
    this.hasCombined = true;
    return this.#meet('a share of the work', own, join);
  }

  agree<Value>(own: Value, join: (lower: Value, higher: Value) => Value): Promise<Value> {
    return this.#meet('an agreement', own, join);
  }

  /** Ranks that round differently, or have other input, would soon part ways. */
  async checkAlike(task: Record<string, string>): Promise<void> {
    const own = { release: VERSION, 'SIMD level (RHEOKIN_SIMD sets it)': addon().simd, ...task };
    await this.agree<Record<string, string>>(own, (lower, higher) => {
      const [name] = Object.entries(lower).find(([key, value]) => higher[key] !== value) ?? [];
      if (name !== undefined) throw new InputError('mpi', `expected all ranks to have the same ${name}`);
      return lower;
    });
  }

  /** Waits for the other ranks. It throws the job's first failure, unless this rank has one of its own to throw. */
  async leave(own?: { error: unknown }): Promise<void> {
    const fault = own && faultOf(own.error, this.rank);
    if (fault) this.#note(fault);
    const { neighbours } = this.#office;
    const farewell = (rank: number): Promise<Message> =>
      this.#inbox.next(({ kind, from }) => from === rank && (kind === 'farewell' || kind === GONE));
    // Rank 0 speaks last, so no rank stops listening while another still sends.
    if (this.rank === 0) for (const rank of neighbours) await farewell(rank);
    await this.#inbox.sent();
    for (const rank of neighbours) this.post(rank, 'farewell');
    await this.#inbox.sent();
    if (this.rank > 0) await farewell(0);
    this.#inbox.close();
    this.#office.endCall();
    this.#release();
    if (this.#fault && this.#fault !== fault && (fault?.isAbort ?? true)) throw errorOf(this.#fault);
  }

  #hearOfFault({ kind, from, body }: Message): boolean {
    if (kind === GONE) this.#note({ rank: from, message: 'it ended before this call' });
    if (kind === 'fault') this.#note(body as Fault);
    return kind === 'fault';
  }

  // Rank 0 passes on the first that it hears of. A failure after an abort, as of the last save, is worse news.
  #note(fault: Fault): void {
    if (this.#fault && !(this.#fault.isAbort && fault.isAbort === false)) return;
    this.#fault = fault;
    if (this.rank === 0 || fault.rank === this.rank)
      for (const rank of this.#office.neighbours) this.post(rank, 'fault', fault);
    this.#stop.abort();
  }

  // Up a binomial tree and down again, which takes 2 log2(size) hops. All ranks get the very same sum.
  async #meet<Value>(
    occasion: string,
    own: Value,
    join: (lower: Value, higher: Value) => Value,
  ): Promise<Value> {
    const hear = async (rank: number): Promise<Value> => {
      this.#inbox.stir(true);
      const { body } = (await this.receive('meeting', rank)) as { body: { occasion: string; value: Value } };
      if (body.occasion === occasion) return body.value;
      throw new Error(
        `the ranks parted ways: ${rank} came to ${body.occasion}, and ${this.rank} to ${occasion}`,
      );
    };
    const span = this.rank === 0 ? this.size : this.rank & -this.rank;
    const children = [];
    for (let step = 1; step < span && this.rank + step < this.size; step *= 2)
      children.push(this.rank + step);

    let value = own;
    for (const child of children) value = join(value, await hear(child));
    if (this.rank > 0) {
      this.post(this.rank - span, 'meeting', { occasion, value });
      value = await hear(this.rank - span);
    }
    for (const child of children.reverse()) this.post(child, 'meeting', { occasion, value });
    await this.#inbox.sent();
    return value;
  }
}
