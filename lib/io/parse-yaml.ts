import { CST, Lexer, Parser, isScalar, parseDocument, visit, type Document } from 'yaml';

import { describeValue, unexpected } from '../case/validate.js';
import { InputError, messageOf } from '../errors.js';
import { LIMITS } from '../limits.js';

/** Building a document recurses, so its depth is checked first, by the parser, which does not. */
function checkNesting(text: string, name: string): void {
  const parser = new Parser();
  for (const lexeme of new Lexer().lex(text)) {
    Array.from(parser.next(lexeme));
    if (
      parser.stack.length > LIMITS.caseFileNesting &&
      parser.stack.filter(CST.isCollection).length > LIMITS.caseFileNesting
    ) {
      throw new InputError(name, `expected at most ${LIMITS.caseFileNesting} levels of nesting, got more`);
    }
  }
}

/** Parses YAML, of which JSON is a part. */
export function parseYaml(text: string, name: string): unknown {
  checkNesting(text, name);
  // The library's own test for repeated keys takes quadratic time.
  const document = parseDocument(text, { uniqueKeys: false, logLevel: 'error' });
  const problem = document.errors[0] ?? document.warnings[0];
  if (problem) {
    const reason = problem.code === 'MULTIPLE_DOCS' ? 'it holds several documents' : problem.message;
    throw new InputError(
      name,
      `expected one case in YAML or JSON: ${reason.replace(/:?\n[^]*/, '').slice(0, 200)}`,
    );
  }
  checkKeys(document, text, name);
  try {
    return document.toJS({ maxAliasCount: 10 * LIMITS.stages });
  } catch (error) {
    throw new InputError(name, `expected one case in YAML or JSON: ${messageOf(error)}`);
  }
}

function checkKeys(document: Document, text: string, name: string): void {
  visit(document, {
    Map(_, map) {
      const seen = new Set<unknown>();
      for (const { key, value } of map.items) {
        if (!isScalar(key)) continue;
        // YAML reads {b:50} as one key with no value.
        if (value === null && key.type === 'PLAIN' && String(key.value).includes(':'))
          throw unexpected(name, 'a space after the colon', key.value);
        if (seen.has(key.value)) {
          const line = text.slice(0, key.range?.[0]).split('\n').length;
          throw new InputError(
            name,
            `expected each key once, got ${describeValue(key.value)} again at line ${line}`,
          );
        }
        seen.add(key.value);
      }
    },
  });
}
