// The pages, in Chromium with no network. RHEOKIN_SCREENSHOTS names a folder in which to keep their pictures.
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';

import { chromium } from 'playwright-core';
import { afterAll, beforeAll, expect, it } from 'vitest';

import { VERSION } from '../../lib/package-info.js';
import { commandInFolder } from '../cli-support.js';
import { fene, shear } from '../support.js';

const { folder, rheokin } = commandInFolder();
const exampleAt = (name) => fileURLToPath(new URL(`../../examples/${name}.yaml`, import.meta.url));
let browser;

beforeAll(async () => {
  const executablePath = execFileSync('sh', ['-c', 'command -v chromium || command -v chromium-browser'])
    .toString()
    .trim();
  browser = await chromium.launch({
    executablePath,
    args: ['--disable-background-networking', '--disable-quic'],
  });
});
afterAll(() => browser?.close());

async function opened(name, args, input = undefined) {
  const { code } = await rheokin([...args, '--out', `${name}.html`], JSON.stringify(input));
  const page = await (
    await browser.newContext({ offline: true, viewport: { width: 1150, height: 800 } })
  ).newPage();
  const troubles = [];
  page.on('request', (request) => /^(file|data):/.test(request.url()) || troubles.push(request.url()));
  page.on('console', (message) => troubles.push(message.text()));
  await page.goto(pathToFileURL(join(folder, `${name}.html`)).href);
  const { RHEOKIN_SCREENSHOTS: kept } = process.env;
  if (kept) await page.screenshot({ path: join(kept, `${name}.png`), fullPage: true });

  const text = await page.locator('body').innerText();
  expect(troubles).toEqual([]);
  expect(text).toContain(`rheokin ${VERSION}`);
  expect(text).not.toMatch(/NaN|undefined|\[object/);
  expect(await page.locator('script').count()).toBe(0);
  expect((await page.locator('figure > svg').boundingBox()).height).toBeGreaterThan(200);
  await page.setViewportSize({ width: 400, height: 800 });
  expect(await page.evaluate('document.documentElement.scrollWidth')).toBeLessThanOrEqual(400);
  return { code, page, text };
}

it('a sampled start-up has its bands, its distribution and its case', async () => {
  const input = {
    model: fene(10),
    flow: shear(3),
    time: 3,
    distribution: true,
    method: { type: 'brownian' },
    tolerance: 0.1,
  };
  const { page, text } = await opened('sampled', ['run', '-'], input);
  expect((await page.locator('.mark-area path').first().boundingBox()).height).toBeGreaterThan(2);
  expect(await page.locator('.role-legend-label').allTextContents()).toContain('xy');
  expect(await page.locator('figure image').count()).toBe(1);
  expect(text).toMatch(/met tolerance 1e-1[^]*stress\.xy\s+\d[^]*type: brownian/);
});

it('a multilevel run has its table', async () => {
  const input = { model: fene(10), flow: shear(1), time: 1, method: { type: 'mlmc' }, tolerance: 0.03 };
  expect((await opened('multilevel', ['run', '-'], input)).text).toMatch(/level\s+samples\s+mean[^]*alpha/);
});

it('a plane flow has its fields', async () => {
  const input = {
    model: { type: 'hookean' },
    flow: { type: 'cavity', Wi: 0.3, refine: -1, dt: 0.05 },
    time: 1,
    tolerance: 0.05,
  };
  const { page } = await opened('plane', ['run', '-'], input);
  expect(await page.locator('figure image').count()).toBe(2);
});

it('a channel has its profiles', async () => {
  expect((await opened('channel', ['run', exampleAt('poiseuille')])).text).toContain('final velocity');
});

it('lab units are on the axes and in the tables', async () => {
  expect((await opened('units', ['run', exampleAt('lab-units')])).text).toMatch(
    /time \/ s[^]*viscosity \/ Pa·s/,
  );
});

it('a run that falls short says so first', async () => {
  const { code, text } = await opened('failed', ['run', '-'], {
    model: { type: 'hookean' },
    flow: shear(1),
    time: 1,
    tolerance: 1e-14,
  });
  expect(code).toBe(3);
  expect(text).toMatch(/DID NOT MEET[^]*Warnings[^]*did not meet[^]*Figure/);
});

it("the names of a history's paths stay text", async () => {
  const name = '</svg><script>alert(1)</script>&amp;';
  writeFileSync(
    join(folder, 'paths.csv'),
    `path,time,shearRate\n${name},0,1\n${name},1,2\nother,0,3\nother,1,0\n`,
  );
  const { text } = await opened('paths', ['run', '-'], {
    model: { type: 'hookean' },
    flow: { type: 'history', file: 'paths.csv' },
  });
  expect(text).toContain(name);
});

it('a fit has its parameters, and its data against the model', async () => {
  const { code, page, text } = await opened('fit', ['fit', exampleAt('fitting/melt')]);
  expect(code).toBe(0);
  expect(text).toMatch(/model\.tauRatio[^]*Correlations/);
  expect(await page.locator('.mark-symbol.role-mark path').count()).toBeGreaterThan(50);
});
