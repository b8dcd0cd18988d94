// Writes the rows that tests leave in `task.meta.table` into the tables of docs/.
// A row's first cell is its key. A file that runs whole replaces the rows with its keys, and the others stay.
import { readFile, writeFile } from 'node:fs/promises';
import { fileURLToPath } from 'node:url';

import { format, resolveConfig } from 'prettier';

const PAGES = { figures: 'validation.md', reach: 'choosing.md' };
const HEAD_LINES = 2;

const cellsOf = (line) =>
  line
    .split('|')
    .slice(1, -1)
    .map((cell) => cell.trim());

async function rewrite(name, newRows) {
  const path = fileURLToPath(new URL(`../docs/${PAGES[name]}`, import.meta.url));
  const page = await readFile(path, 'utf8');
  const [, before, table, after] = new RegExp(`^([^]*<!-- ${name}:.*-->\\n\\n)((?:\\|.*\\n)+)([^]*)$`).exec(
    page,
  );
  const lines = table.trimEnd().split('\n');
  const keys = new Set(newRows.map(([key]) => key));
  const kept = lines
    .slice(HEAD_LINES)
    .map(cellsOf)
    .filter(([key]) => !keys.has(key));
  const rows = [...kept, ...newRows].sort(([one], [other]) =>
    one.localeCompare(other, 'en', { numeric: true }),
  );
  const text = [...lines.slice(0, HEAD_LINES), ...rows.map((cells) => `| ${cells.join(' | ')} |`)].join('\n');
  await writeFile(
    path,
    await format(`${before}${text}\n${after}`, { ...(await resolveConfig(path)), filepath: path }),
  );
}

export default class TableWriter {
  async onTestRunEnd(modules) {
    const tables = modules
      .map((module) => [...module.children.allTests()])
      .filter((tests) => tests.every((test) => test.result().state !== 'skipped'))
      .flatMap((tests) => tests.flatMap((test) => test.meta().table ?? []));
    for (const name of new Set(tables.map((table) => table.name)))
      await rewrite(
        name,
        tables.filter((table) => table.name === name).flatMap(({ rows }) => rows),
      );
  }
}
