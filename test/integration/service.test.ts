// The programs of examples/service/. The long case would run for hours, so whatever ends has not waited for it.
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';

import { expect, it, onTestFinished, vi } from 'vitest';

import { createService } from '../../examples/service/server.js';
import { expectWithin, fene, shear } from '../support.js';

const SMALL = { model: fene(15), flow: shear(1e-4), time: 'steady' };
const ENDLESS = { ...SMALL, time: 1e4, method: { type: 'brownian', paths: 1e5, dt: 1e-4 } };

async function started(limits) {
  const server = createService(limits).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  const address = `http://127.0.0.1:${server.address().port}`;
  const post = (body, signal = undefined) =>
    fetch(`${address}/simulate`, {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: typeof body === 'string' ? body : JSON.stringify(body),
      signal,
    });
  const untilLoad = (load) =>
    vi.waitFor(async () => expect(await (await fetch(`${address}/load`)).json()).toEqual(load), 30_000);
  return { post, untilLoad };
}

it('answers a case, and refuses what is wrong or costs too much', async () => {
  const { post } = await started({ seconds: 0.5 });
  expectWithin((await (await post(SMALL)).json()).final.viscosity, 0.75, 1e-6);
  const refusals = [
    ['{', 400],
    ['null', 400],
    [{ ...SMALL, model: fene(-1) }, 400],
    [{ ...SMALL, flow: { type: 'history', file: 'package.json' } }, 400],
    [{ ...SMALL, method: { type: 'pod', file: 'package.json' } }, 400],
    [{ ...SMALL, time: 1, samples: 5000 }, 413],
    [' '.repeat(70_000), 413],
    [{ ...SMALL, model: { type: 'hookean' }, time: 1, tolerance: 1e-14, method: { type: 'closure' } }, 422],
    [ENDLESS, 504],
  ];
  for (const [body, status] of refusals)
    expect((await post(body)).status, JSON.stringify(body).slice(0, 99)).toBe(status);
});

it('has a bounded queue, and a client that leaves gives up its place', async () => {
  const { post, untilLoad } = await started({ running: 1, waiting: 1, seconds: 3600 });
  const leaving = () => {
    const controller = new AbortController();
    post(ENDLESS, controller.signal).catch(() => undefined);
    return controller;
  };
  const running = leaving();
  await untilLoad({ running: 1, waiting: 0 });
  const waiting = leaving();
  await untilLoad({ running: 1, waiting: 1 });
  expect((await post(SMALL)).status).toBe(503);
  waiting.abort();
  await untilLoad({ running: 1, waiting: 0 });
  const next = post(SMALL);
  await untilLoad({ running: 1, waiting: 1 });
  running.abort();
  expect((await next).status).toBe(200);
  await untilLoad({ running: 0, waiting: 0 });
});

it('the pipeline turns rates into viscosities', () => {
  const program = fileURLToPath(new URL('../../examples/service/pipeline.js', import.meta.url));
  const lines = execFileSync(process.execPath, [program], {
    input: '1e-4\nfast\n2e-4\n',
    stdio: 'pipe',
  }).toString();
  expect(lines).toMatch(/^case,viscosity,error\n0,0\.(79999|80000).*\n2,0\.(79999|80000).*\n$/);
});
