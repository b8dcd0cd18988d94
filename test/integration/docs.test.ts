// Runs every snippet of the README and the docs, a page at a time, in a folder that has rheokin installed.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import {
  cpSync,
  existsSync,
  mkdirSync,
  readFileSync,
  readdirSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

import { afterAll, beforeAll, describe, expect, it } from 'vitest';

import { BIN, commandInFolder } from '../cli-support.js';
import { freePort, kill, startRedis } from './redis-support.js';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const PAGES = ['README.md', ...readdirSync(join(ROOT, 'docs')).map((name) => `docs/${name}`)].filter((name) =>
  name.endsWith('.md'),
);
/** .ci/run itself runs `npm test`, and test/install.sh the installs. */
const RUN_ELSEWHERE = /^npm (test|install)\b.*$/gm;
const MPI_ANYWHERE = {
  OMPI_ALLOW_RUN_AS_ROOT: '1',
  OMPI_ALLOW_RUN_AS_ROOT_CONFIRM: '1',
  OMPI_MCA_rmaps_base_oversubscribe: '1',
  OMPI_MCA_btl: 'self,vader',
};

const { folder } = commandInFolder();
let [port, redis] = [];
beforeAll(async () => (redis = await startRedis((port = await freePort()), folder)));
afterAll(() => kill(redis));

const textOf = (page) => readFileSync(join(ROOT, page), 'utf8');

/** It has the files that the pages speak of as the reader's own. */
function folderFor(page) {
  const own = join(folder, page.replace('/', '-'));
  mkdirSync(join(own, 'node_modules/.bin'), { recursive: true });
  symlinkSync(ROOT, join(own, 'node_modules/rheokin'));
  symlinkSync(BIN, join(own, 'node_modules/.bin/rheokin'));
  writeFileSync(join(own, 'package.json'), '{ "type": "module" }');
  cpSync(join(ROOT, 'examples'), own, { recursive: true });
  cpSync(join(ROOT, 'examples/fitting'), own, { recursive: true });
  cpSync(join(own, 'fene-brownian.yaml'), join(own, 'case.yaml'));
  writeFileSync(join(own, 'start-up.csv'), 'time (s),shear stress (Pa)\n0,0\n1,2\n');
  mkdirSync(join(own, 'meshes'));
  return own;
}

function commandFor(language, code, own) {
  if (language === 'sh')
    return code
      .replace(RUN_ELSEWHERE, '')
      .replace('npm start', `npm --prefix "${ROOT}" start`)
      .replaceAll(':6379', `:${port}`);
  // A case that opens with the name of its file is kept for the commands that follow.
  const file = language === 'js' ? 'snippet.js' : (/^# (\S+\.yaml)$/m.exec(code)?.[1] ?? 'snippet.yaml');
  writeFileSync(join(own, file), code);
  return language === 'js' ? `node ${file}` : `rheokin ${/^parameters:/m.test(code) ? 'fit' : 'run'} ${file}`;
}

async function run(command, cwd) {
  const env = {
    ...process.env,
    ...MPI_ANYWHERE,
    PATH: `${join(cwd, 'node_modules/.bin')}:${process.env.PATH}`,
  };
  // What a snippet starts in the background ends with it.
  const script = `trap 'kill $(jobs -p) 2>/dev/null || true' EXIT\n${command}`;
  const shell = spawn('bash', ['-e', '-o', 'pipefail', '-c', script], {
    cwd,
    env,
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  let stderr = '';
  shell.stderr.on('data', (text) => (stderr += text));
  const [code] = await once(shell, 'close');
  expect(code, `${command}\n${stderr}`).toBe(0);
}

describe.each(PAGES)('%s', (page) => {
  const snippets = [...textOf(page).matchAll(/^```(\w*)\n([^]*?)^```$/gm)].filter(
    ([, language]) => language !== 'text',
  );

  it.runIf(snippets.length > 0)(
    'has snippets that run',
    async () => {
      const own = folderFor(page);
      for (const [, language, code] of snippets) {
        expect(['sh', 'js', 'yaml']).toContain(language);
        await run(commandFor(language, code, own), own);
      }
    },
    600_000,
  );

  it('has links that lead somewhere', () => {
    const anchorOf = (heading) =>
      heading
        .toLowerCase()
        .replace(/[^\p{L}\d -]/gu, '')
        .replaceAll(' ', '-');
    for (const [link, path, anchor] of textOf(page).matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)) {
      const target = path ? join(dirname(page), path) : page;
      expect.soft(existsSync(join(ROOT, target)), link).toBe(true);
      if (anchor)
        expect
          .soft(
            [...textOf(target).matchAll(/^#+ (.*)/gm)].map(([, text]) => anchorOf(text)),
            link,
          )
          .toContain(anchor);
    }
  });
});
