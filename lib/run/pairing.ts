// Which methods solve which model.
import type { z } from 'zod';

import { definitionFor } from '../case/fields.js';
import type { caseSchema } from './case-schema.js';
import { unexpected } from '../case/validate.js';
import { InputError } from '../errors.js';
import type { MethodDefinition } from '../methods/method.js';
import { METHODS } from '../methods/registry.js';
import type { MethodType, Model, ModelDefinition, Support } from '../models/model.js';
import { MODELS } from '../models/registry.js';
import type { Setup } from '../models/setup.js';

type Parsed = z.output<typeof caseSchema>;
export type MethodSpec = NonNullable<Parsed['method']>;

export interface Pairing {
  definition: MethodDefinition<MethodType, z.ZodType<MethodSpec>>;
  spec: MethodSpec;
  /** Throws an InputError if the method cannot take these parameters of the model. */
  support(): Support[MethodType];
}

/** A model's methods, fastest first. */
export function methodTypesOf({ methods }: { methods: object }): MethodType[] {
  return Object.keys(methods) as MethodType[];
}

/** A method with no options given. */
export function defaultsOf(type: string): MethodSpec {
  return definitionFor(METHODS, { type }).schema.parse({ type });
}

export function takesModel(pairing: Pairing): boolean {
  try {
    pairing.support();
    return true;
  } catch (error) {
    if (error instanceof InputError) return false;
    throw error;
  }
}

/** Those that are tried unasked and can take the case, or else the first other that can. If none can, the most general remains to say why. */
function usable(pairings: Pairing[], { onRequestOnly = [] }: ModelDefinition): Pairing[] {
  const unasked = pairings.filter(
    ({ definition }) => !definition.isOnRequestOnly && !onRequestOnly.includes(definition.type),
  );
  const able = unasked.filter(takesModel);
  if (able.length > 0) return able;
  const other = pairings.find(takesModel);
  return other ? [other] : unasked.slice(-1);
}

/**
 * The model, and the method that was asked for or else all of its usable methods.
 * @param diffusivity That of the molecules' centres of mass.
 */
export function pairUp(
  modelSpec: Parsed['model'],
  asked: MethodSpec | undefined,
  setup: Setup = {},
  diffusivity = 0,
): { model: Model; pairings: Pairing[] } {
  // Each registry entry receives only what its own schema has accepted.
  const modelDefinition = definitionFor(MODELS, modelSpec) as ModelDefinition;
  const types = methodTypesOf(modelDefinition);
  const pairings = (asked ? [asked.type] : types).map((type): Pairing => {
    const supportFor = modelDefinition.methods[type];
    if (!supportFor) {
      const known = types.length > 0 ? `one of ${types.join(', ')}` : 'no method';
      throw unexpected('method.type', `${known} for model ${modelSpec.type}`, type);
    }
    const definition: Pairing['definition'] = definitionFor(METHODS, { type });
    const spec = asked ?? defaultsOf(type);
    const support = (): Support[MethodType] => {
      const ofModel = supportFor(modelSpec, setup);
      definition.check?.(spec, ofModel);
      if (diffusivity > 0 && !definition.carriesDensity?.(ofModel)) {
        const remedy =
          'Only the density of a dumbbell can diffuse, by method hermite, spectral or finite-volume';
        throw unexpected('flow.polymerDiffusivity', `0 for method ${type}`, diffusivity, remedy);
      }
      return ofModel;
    };
    return { definition, spec, support };
  });
  return {
    model: modelDefinition.create(modelSpec, setup),
    pairings: asked ? pairings : usable(pairings, modelDefinition),
  };
}

/** Those that can be a field. If none can, they all remain to say why. */
export function ofFields(pairings: readonly Pairing[]): readonly Pairing[] {
  const able = pairings.filter(({ definition }) => !definition.isRheometerOnly);
  return able.length > 0 ? able : pairings;
}

/** Those of a model's methods that are in the list, in its order. */
export function pairingsAmong(modelSpec: Parsed['model'], types: readonly string[]): Pairing[] {
  const own: readonly string[] = methodTypesOf(definitionFor(MODELS, modelSpec));
  return types
    .filter((type) => own.includes(type))
    .flatMap((type) => pairUp(modelSpec, defaultsOf(type)).pairings);
}
