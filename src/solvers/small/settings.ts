/** The small solver's numbers. Lengths are shares of a variable's usual size plus its present one. */
export const SMALL = {
  /** How far inside a wall points stay. An optimum that is nearer to it is reported at this distance. */
  clearance: 1e-10,
  /** The same where the constraints leave no such room. It is below the feasibility tolerance. */
  leastClearance: 1e-14,
  /** A constraint may be missed by this length, which must be well below the clearance. */
  feasibility: 1e-12,
  /** A slope left over counts as zero if moving by this length would change it as much. */
  jitter: 1e-13,
  /** Below this share of the terms that it is added up from, a sum is rounding error. */
  cancellation: 1e-13,
  /** The same for a slope beside the other free variables' slopes. */
  rounding: 4e-15,
  /** The rows' terms in a slope count up to this multiple of what the whole objective has at stake. */
  leverage: 1e4,
  /** Curvature that is always assumed, as a slope's share over a length, so that steps are finite. */
  ridge: 1e-15,
  /** No step is longer, and a point beyond `horizon` usual sizes is taken to be running away. */
  longestStep: 1e3,
  horizon: 1e15,
  /** A step is taken once the slope along it is within this share of the slope at its start. */
  slopeShare: 0.5,
  /** If a whole step leaves this share of the slope, as beside a wall, it is stretched by `stretch`. */
  creeping: 0.3,
  stretch: 4,
  /** A curved constraint may depart from its tangent by this share of the tangent's own change. */
  bulge: 0.25,
  /** Newton steps from the last solution, and from a fresh start. */
  warmSteps: 60,
  coldSteps: 400,
  /** How deep inside the constraints a fresh start lies, at each attempt. */
  startDepths: [0.1, 1e-3, 1e-6, 0],
  /** Random points that are tried for a start within a curved domain. */
  randomStarts: 40,
  sprint: {
    /** Its code grows with the cube of the variables and rows, so there may be so many together. */
    mostEquations: 24,
    /** After so many steps it is taken to be going in circles. */
    steps: 12,
    /** It eliminates the variables first, so each needs this much curvature, as `ridge` is measured. */
    ridge: 1e-11,
    /** Its factors give derivatives if each variable has this much, and each pivot this share of its terms. */
    firm: 1e-5,
    leastPivot: 1e-7,
    /** A positive variable moves straight while it gains or loses at most these shares of itself. */
    straight: { up: 0.3, down: 0.7 },
    /** Beyond, its benefit is taken to fall as a power within these limits. */
    elasticity: { least: 0.02, most: 50 },
    /** That may carry it up to this share of its usual size, from where constraints have a say. */
    reach: 0.5,
    /** A step covers at most this share of the way to a wall. */
    wallShare: 0.9,
    /** A sketch ends on a step below this share of each variable, which leaves about its square. */
    sketched: 0.02,
  },
} as const;
