import { beadRod } from './bead-rod.js';
import { chain } from './chain.js';
import { doiEdwards, doiEdwardsSingleMode } from './doi-edwards.js';
import { doi } from './doi.js';
import { feneP } from './fene-p.js';
import { feneQe } from './fene-qe.js';
import { feneYuDuLiu } from './fene-yu-du-liu.js';
import { fene } from './fene.js';
import { fibre } from './fibre.js';
import { hookean } from './hookean.js';
import { meadLarsonDoi } from './mead-larson-doi.js';
import { newtonian } from './newtonian.js';
import { ottinger } from './ottinger.js';
import { peterlin } from './peterlin.js';

export const MODELS = [
  hookean,
  fene,
  feneP,
  feneQe,
  feneYuDuLiu,
  peterlin,
  newtonian,
  chain,
  beadRod,
  doi,
  fibre,
  doiEdwards,
  doiEdwardsSingleMode,
  meadLarsonDoi,
  ottinger,
] as const;
