import { z } from 'zod';

import { oneOf, record } from '../../case/fields.js';
import { NAMES } from './names.js';

const name = oneOf(NAMES).nullable();
const text = (error: string) => z.string({ error }).min(1, { error });
const delimiter = 'one character that is not a quote or part of a number';

export const readOptionsShape = {
  columns: z
    .union([z.array(name), z.record(z.string(), name)], {
      error: `a list of names by position, or an object from headers to names; a name is null or one of ${NAMES.join(', ')}`,
    })
    .optional()
    .describe('The quantity in each column: a list by position, or an object by header. null skips a column'),
  columnUnits: z
    .record(z.string(), z.string({ error: 'a unit, such as kPa' }), {
      error: 'an object from names to units',
    })
    .optional()
    .describe('The unit of a quantity, where the file states none or a wrong one'),
  decimal: z
    .enum(['.', ','], { error: "'.' or ','" })
    .optional()
    .describe('The decimal mark, where the numbers do not show it'),
  delimiter: text(delimiter)
    .regex(/^[^\d\r\n".+eE-]$/, { error: delimiter })
    .optional()
    .describe('The character between cells; a space stands for any run of blanks'),
  encoding: text('the name of an encoding')
    .optional()
    .describe('The encoding of a text file that is not in UTF-8, UTF-16 or Windows-1252'),
};

export const readOptions = record({
  ...readOptionsShape,
  signal: z.instanceof(AbortSignal, { error: 'an AbortSignal' }).optional(),
});

export type ReadOptions = z.input<typeof readOptions>;
export type Settings = z.output<typeof readOptions>;

const choiceError = 'the name of a table, or its number from 1';
export const tableChoice = z
  .union([z.string(), z.number().int({ error: choiceError }).min(1, { error: choiceError })], {
    error: choiceError,
  })
  .describe('Which table of the file, by its name or its number from 1');
