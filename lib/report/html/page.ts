// The parts of a page that needs no network and runs no script. Every text is escaped on its way in.
import { printableLines } from '../printable.js';

const STYLE = `
body { font: 15px/1.5 system-ui, sans-serif; color: #1c2330; background: #fff; max-width: 68rem; margin: 0 auto; padding: 1.5rem; overflow-wrap: anywhere; }
h1 { font-size: 1.35rem; margin-bottom: 0.3rem; }
h2 { font-size: 1.05rem; margin-top: 2rem; border-bottom: 1px solid #d9dee6; }
.verdict { font-weight: 600; color: #17663a; }
.verdict.failed { color: #b3261e; }
.warnings { background: #fff6dd; border-left: 4px solid #d99a00; padding: 0.6rem 1rem 0.6rem 2rem; }
figure { margin: 0; }
figure svg { max-width: 100%; height: auto; }
figcaption, footer, .note { color: #566070; font-size: 0.88rem; }
footer { margin-top: 2.5rem; }
.scrolls, pre { overflow-x: auto; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { text-align: left; padding: 0.15rem 1.4rem 0.15rem 0; white-space: nowrap; }
th { border-bottom: 1px solid #9aa3b2; }
tbody tr:nth-child(even) { background: #f4f6f9; }
pre { background: #f4f6f9; padding: 0.8rem; max-height: 30rem; }
`;
const POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'";

function escaped(text: string): string {
  return printableLines(text).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

export function note(text: string): string {
  return `<p class="note">${escaped(text)}</p>`;
}

export function code(text: string): string {
  return `<pre>${escaped(text)}</pre>`;
}

/** The first row is the heading. */
export function table([heading = [], ...rows]: readonly (readonly string[])[]): string {
  const line = (tag: string, cells: readonly string[]): string =>
    `<tr>${cells.map((cell) => `<${tag}>${escaped(cell.trim())}</${tag}>`).join('')}</tr>`;
  const body = rows.map((row) => line('td', row)).join('\n');
  return `<div class="scrolls"><table><thead>${line('th', heading)}</thead><tbody>\n${body}\n</tbody></table></div>`;
}

/** @param svg From Vega, which has escaped its texts. */
export function figure(svg: string, caption: string): string {
  return `<figure>${svg}<figcaption>${escaped(caption)}</figcaption></figure>`;
}

export interface Page {
  title: string;
  verdict: string;
  hasFailed: boolean;
  warnings: readonly string[];
  /** Each heading with its parts. One with none is left out. */
  sections: Record<string, readonly string[]>;
  footer: string;
}

export function page({ title, verdict, hasFailed, warnings, sections, footer }: Page): string {
  const items = warnings.map((warning) => `<li>${escaped(warning)}</li>`).join('\n');
  const all = { Warnings: items ? [`<ul class="warnings">\n${items}\n</ul>`] : [], ...sections };
  const body = Object.entries(all)
    .filter(([, parts]) => parts.length > 0)
    .map(([heading, parts]) => `<section>\n<h2>${escaped(heading)}</h2>\n${parts.join('\n')}\n</section>`);
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${POLICY}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${escaped(title)}</title>
<link rel="icon" href="data:,">
<style>${STYLE}</style>
</head>
<body>
<h1>${escaped(title)}</h1>
<p class="verdict${hasFailed ? ' failed' : ''}">${escaped(verdict)}</p>
${body.join('\n')}
<footer>${escaped(footer)}</footer>
</body>
</html>
`;
}
