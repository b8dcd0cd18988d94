// An HTTP service that embeds `simulate`. POST a case as JSON to /simulate, and get its result.
//
//   node examples/service/server.js 8080
//   curl -H 'content-type: application/json' 127.0.0.1:8080/simulate \
//     -d '{"model": {"type": "fene", "b": 50}, "flow": {"type": "shear", "rate": 10}, "time": "steady"}'
import { createServer } from 'node:http';
import { availableParallelism } from 'node:os';
import { fileURLToPath } from 'node:url';

import { AbortError, ConvergenceError, InputError, simulate } from 'rheokin';

const USUAL_LIMITS = {
  /** Cases in progress, and those that may wait for a turn. Any more are turned away at once. */
  running: availableParallelism(),
  waiting: 64,
  /** The cost of one request: its time, and the sizes that decide its memory and the length of its answer. */
  seconds: 10,
  bodyBytes: 65_536,
  samples: 1001,
  paths: 1_000_000,
  degree: 100,
  beads: 100,
};
/** Homogeneous flows. The others take too long for a request, or read files. */
const FLOWS = ['shear', 'uniaxial', 'planar', 'biaxial', 'gradient', 'oscillatory', 'rest', 'steps'];
const METHODS = ['spectral', 'brownian', 'closure', 'memory-integral'];

class Refusal extends Error {
  /**
   * @param {number} status
   * @param {string} message
   */
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

/** Lets so many in at once, and so many wait in order. */
class Turnstile {
  #running = 0;
  /** @type {Set<() => void>} */
  #waiting = new Set();

  /** @param {typeof USUAL_LIMITS} limits */
  constructor(limits) {
    this.limits = limits;
  }

  get load() {
    return { running: this.#running, waiting: this.#waiting.size };
  }

  /** @param {AbortSignal} signal Gives up its place in the line. */
  async enter(signal) {
    if (this.#running < this.limits.running) return void this.#running++;
    if (this.#waiting.size >= this.limits.waiting)
      throw new Refusal(503, 'The service is full. Try again shortly');
    await new Promise((resolve, reject) => {
      const admit = () => resolve(undefined);
      this.#waiting.add(admit);
      signal.addEventListener('abort', () => this.#waiting.delete(admit) && reject(new AbortError()));
    });
  }

  /** Its place goes straight to the first in line. */
  leave() {
    const [next] = this.#waiting;
    if (!next) return void this.#running--;
    this.#waiting.delete(next);
    next();
  }
}

/**
 * @param {import('node:http').IncomingMessage} request
 * @param {number} mostBytes
 * @returns {Promise<unknown>}
 */
async function readJson(request, mostBytes) {
  // A page in a browser cannot send this type to another origin unasked.
  if (!request.headers['content-type']?.startsWith('application/json'))
    throw new Refusal(415, 'Send application/json');
  const chunks = [];
  let length = 0;
  for await (const chunk of request.iterator({ destroyOnReturn: false })) {
    if ((length += chunk.length) > mostBytes)
      throw new Refusal(413, `A case may have at most ${mostBytes} bytes`);
    chunks.push(chunk);
  }
  try {
    return JSON.parse(Buffer.concat(chunks).toString());
  } catch {
    throw new Refusal(400, 'The body is not JSON');
  }
}

/**
 * Only the cost is checked here. `simulate` checks all the rest.
 * @param {unknown} input
 * @param {typeof USUAL_LIMITS} limits
 */
function checkCost(input, limits) {
  const { flow, method, model, samples, distribution } = Object(input);
  if (!FLOWS.includes(flow?.type)) throw new Refusal(400, `flow.type must be one of ${FLOWS.join(', ')}`);
  if (method && !METHODS.includes(method.type))
    throw new Refusal(400, `method.type must be one of ${METHODS.join(', ')}`);
  if (distribution && distribution !== true) throw new Refusal(400, 'distribution must be true or false');
  const sizes = {
    samples: samples?.length ?? samples,
    paths: method?.paths,
    degree: method?.degree,
    beads: model?.beads,
  };
  for (const name of /** @type {const} */ (['samples', 'paths', 'degree', 'beads'])) {
    if (sizes[name] > limits[name]) throw new Refusal(413, `${name} may be at most ${limits[name]}`);
  }
}

/**
 * @param {unknown} error
 * @returns {[status: number, body: object]}
 */
function answerTo(error) {
  if (error instanceof Refusal) return [error.status, { error: error.message }];
  if (error instanceof InputError) return [400, { error: error.message, field: error.field }];
  if (error instanceof ConvergenceError) return [422, { error: error.message, result: error.result }];
  if (error instanceof AbortError) return [504, { error: 'The case took longer than a request may' }];
  console.error(error);
  return [500, { error: 'Something went wrong' }];
}

/** @param {Partial<typeof USUAL_LIMITS>} changes */
export function createService(changes = {}) {
  const limits = { ...USUAL_LIMITS, ...changes };
  const turnstile = new Turnstile(limits);

  /**
   * @param {import('node:http').IncomingMessage} request
   * @param {AbortController} cancellation
   */
  async function serve(request, cancellation) {
    if (request.method === 'GET' && request.url === '/load') return turnstile.load;
    if (request.method !== 'POST' || request.url !== '/simulate')
      throw new Refusal(404, 'POST a case to /simulate');
    const input = await readJson(request, limits.bodyBytes);
    checkCost(input, limits);
    const { signal } = cancellation;
    await turnstile.enter(signal);
    const deadline = setTimeout(() => cancellation.abort(), 1000 * limits.seconds);
    try {
      return await simulate(/** @type {import('rheokin').Case} */ (input), { signal });
    } finally {
      clearTimeout(deadline);
      turnstile.leave();
    }
  }

  return createServer({ requestTimeout: 10_000, headersTimeout: 5000 }, async (request, response) => {
    // A client that has gone frees its place, and its cores within milliseconds.
    const cancellation = new AbortController();
    response.on('close', () => cancellation.abort());
    const [status, body] = await serve(request, cancellation).then(
      (result) => /** @type {const} */ ([200, result]),
      (error) => (response.destroyed ? /** @type {const} */ ([499, {}]) : answerTo(error)),
    );
    response.writeHead(status, {
      'content-type': 'application/json',
      ...(status === 503 && { 'retry-after': '1' }),
      ...(!request.complete && { connection: 'close' }),
    });
    response.end(JSON.stringify(body, (_key, value) => (value instanceof Float64Array ? [...value] : value)));
  });
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const server = createService().listen(Number(process.argv[2] ?? 8080), '127.0.0.1', () => {
    console.error('listening on', server.address());
  });
}
