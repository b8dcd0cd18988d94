// The cases of a comparison: the case itself, and that case with another model or method.
import { z } from 'zod';

import { definitionFor, record, tolerance } from '../../case/fields.js';
import { caseSchema, type Case } from '../case-schema.js';
import { validate } from '../../case/validate.js';
import { InputError } from '../../errors.js';
import { LIMITS } from '../../limits.js';
import { MODELS } from '../../models/registry.js';
import { defaultsOf, methodTypesOf, pairUp, takesModel } from '../pairing.js';

type Model = Case['model'];
type Method = NonNullable<Case['method']>;

/** What differs from the case. */
export interface Variant {
  /** For the table and the plot. */
  name?: string;
  /** It keeps those of the case's parameters that it takes and does not give, such as `b` and `dim`. */
  model?: Model['type'] | (Pick<Model, 'type'> & Partial<Model>);
  method?: Method['type'] | Method;
  tolerance?: number;
}

export interface Contender {
  name: string | undefined;
  input: Case;
}

const nameError = { error: 'a text of 1 to 60 characters' };
const choice = z.union([z.string(), z.looseObject({ type: z.string() })], {
  error: 'a type, or an object with a type',
});
const listError = { error: `a list of at most ${LIMITS.variants} variants` };
const variantList = z
  .array(
    record({
      name: z.string(nameError).min(1, nameError).max(60, nameError).optional(),
      model: choice.optional(),
      method: choice.optional(),
      tolerance: tolerance.optional(),
    }),
    listError,
  )
  .max(LIMITS.variants, listError);

type Choice = z.output<typeof choice>;
const specOf = (given: Choice): { type: string } => (typeof given === 'string' ? { type: given } : given);

function modelOf(given: Choice, base: Model): object {
  const spec = specOf(given);
  const shape = MODELS.find(({ schema }) => schema.shape.type.value === spec.type)?.schema.shape ?? {};
  return { ...Object.fromEntries(Object.entries(base).filter(([key]) => key in shape)), ...spec };
}

function caseOf(base: Case, { model, method, tolerance }: z.output<typeof variantList>[number]): Case {
  const { method: baseMethod, tolerance: baseTolerance, ...shared } = base;
  const keptMethod = model === undefined ? baseMethod : undefined;
  const input = validate(
    caseSchema,
    {
      ...shared,
      ...(model && { model: modelOf(model, base.model) }),
      method: method ? specOf(method) : keptMethod,
    },
    'case',
  );
  const [first] = pairUp(input.model, input.method).pairings;
  // A sampling method would spend minutes to fail a tolerance that was meant for another.
  const isInReach = (baseTolerance ?? 0) >= (first?.definition.finestTolerance ?? 0);
  return { ...input, tolerance: tolerance ?? (isInReach ? baseTolerance : undefined) };
}

/** @param variants If there are none, every other method of the case's model. */
export function contendersOf(input: Case, variants: unknown): Contender[] {
  const base = validate(caseSchema, input, 'case');
  const given = validate(z.object({ variants: variantList }), { variants }, 'variants').variants;
  const own = pairUp(base.model, base.method).pairings[0]?.spec.type;
  const fitsModel = (type: Method['type']): boolean =>
    pairUp(base.model, defaultsOf(type)).pairings.every(takesModel);
  const others = methodTypesOf(definitionFor(MODELS, base.model)).filter(
    (type) => type !== own && fitsModel(type),
  );
  const chosen: typeof given = given.length > 0 ? given : others.map((method) => ({ method }));
  if (chosen.length === 0)
    throw new InputError(
      'variants',
      `model ${base.model.type} has no other method, so name a model to compare it with`,
    );
  const contenders = chosen.map((variant, i): Contender => {
    try {
      return { name: variant.name, input: caseOf(base, variant) };
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      const [, key] = /^model\.(?!type)(\w+)$/.exec(error.field) ?? [];
      const remedy =
        key && typeof variant.model === 'string'
          ? `. Write the model as {type: ${variant.model}, ${key}: …}`
          : '';
      throw new InputError(`variants[${i}].${error.field}`, error.problem + remedy);
    }
  });
  return [{ name: undefined, input: base }, ...contenders];
}

function describeChanges(spec: { type: string }, base: { type: string } | undefined): string {
  const changes = Object.entries<unknown>(spec).filter(
    ([key, value]) =>
      key !== 'type' &&
      value !== undefined &&
      JSON.stringify(value) !== JSON.stringify(base && Reflect.get(base, key)),
  );
  const shown = changes.map(
    ([key, value]) => `${key} ${typeof value === 'string' ? value : JSON.stringify(value)}`,
  );
  return shown.length > 0 ? `${spec.type} (${shown.join(', ')})` : spec.type;
}

/**
 * Names that tell them apart.
 * @param methodsRun The type of the method that solved each, if any did.
 */
export function namesOf(
  contenders: readonly Contender[],
  methodsRun: readonly (string | undefined)[],
): string[] {
  const base = contenders[0]?.input.model;
  const names = contenders.map(({ name, input: { model, method } }, i) => {
    const type = method?.type ?? methodsRun[i];
    const how = type && type !== 'none' && describeChanges(method ?? { type }, defaultsOf(type));
    return name ?? [describeChanges(model, base), how].filter(Boolean).join(' by ');
  });
  return names.map((name, i) => (names.indexOf(name) < i ? `${name} #${i + 1}` : name));
}
