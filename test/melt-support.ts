export const doiEdwards = { type: 'doi-edwards' };
export const singleMode = { type: 'doi-edwards-single-mode' };
export const meadLarsonDoi = (tauRatio = 50) => ({ type: 'mead-larson-doi', tauRatio });
export const ottinger = (more = {}) => ({ type: 'ottinger', tauRatio: 50, lambdaMax: 21, ...more });

/** <u_x²> of isotropic segments after a uniaxial Hencky strain (Doi and Edwards, 1986). */
export function alignmentAfter(strain) {
  const excess = Math.expm1(3 * strain);
  if (Math.abs(excess) < 1e-3) return (1 + excess) * (1 / 3 - excess / 5 + excess ** 2 / 7 - excess ** 3 / 9);
  const root = Math.sqrt(Math.abs(excess));
  return ((1 + excess) / excess) * (1 - (excess > 0 ? Math.atan(root) : Math.atanh(root)) / root);
}

/**
 * Mead, Larson and Doi's model under uniaxial rates that each last for `duration`, by Heun's steps that each leave a
 * cohort of segments. Its error is of second order.
 */
export function marchCohorts(tauRatio, rates, duration, stepsEach) {
  const dt = duration / stepsEach;
  const retraction = (stretch) => (2 * tauRatio * (stretch - 1)) / (stretch + 1);
  const renewal = (stretch) => 1 / stretch ** 2 + retraction(stretch) / stretch;
  let state = { stretch: 1, alignment: 1 / 3, cohorts: [{ share: 1, strain: 0 }] };
  for (const rate of rates.flatMap((each) => Array(stepsEach).fill(each))) {
    const growth = ({ stretch, alignment }) =>
      stretch * ((rate * (3 * alignment - 1)) / 2 - retraction(stretch));
    const stateAt = (stretch) => {
      const kept = Math.exp((-dt * (renewal(state.stretch) + renewal(stretch))) / 2);
      const cohorts = state.cohorts.map(({ share, strain }) => ({
        share: kept * share,
        strain: strain + rate * dt,
      }));
      cohorts.push({ share: 1 - kept, strain: (rate * dt) / 2 });
      const alignment = cohorts.reduce(
        (total, { share, strain }) => total + share * alignmentAfter(strain),
        0,
      );
      return { stretch, alignment, cohorts };
    };
    const trial = stateAt(state.stretch + dt * growth(state));
    state = stateAt(state.stretch + (dt * (growth(state) + growth(trial))) / 2);
  }
  return state;
}

export const deformationFields = (more = {}) => ({ type: 'deformation-fields', ...more });
