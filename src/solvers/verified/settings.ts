/** The numbers of the verified solvers. A share is one of the terms that a sum is added up from. */

export const CHECK = {
  /** A residual of this share is rounding error, and ends the work. */
  rounding: 2e-14,
  /** A slope counts as zero if moving every variable by this share of itself would change it as much. */
  lastDigits: 1e-15,
  /** Entries below these shares of their unit may be what rounding left of a zero. */
  dust: [0, 1e-26, 1e-20, 1e-15, 1e-12, 1e-9],
  /** A certificate's sums must vanish to this share, and its contradiction exceed `margin`. */
  certificate: 1e-12,
  margin: 1e-11,
} as const;

export const FINISH = {
  /**
   * For each round, the proximal terms' share, and the share of its unit below which a sum's size is
   * not trusted. Strong terms keep a tie where it is; weak ones let the faintest slope act.
   */
  stages: [
    { share: 1e-8, floor: 1 },
    { share: 1e-8, floor: 1e-4 },
    { share: 1e-10, floor: 1e-8 },
    { share: 1e-12, floor: 1e-10 },
    { share: 1e-13, floor: 1e-13 },
    { share: 1e-13, floor: 1e-18 },
  ],
  /** Below this share of the floor, a wrong sign or an overshoot waits for a later round. */
  patience: 1e-11,
  /** Rounds of a quadratic program, and of a curved one: Newton gains a third a step on x^4. */
  rounds: 14,
  curvedRounds: 200,
  /** Changes of the active set for each variable and row, and multiplications for them all. */
  changes: 12,
  work: 1.5e9,
  /** A step keeps this share of the distance to a wall, where slopes are infinite. */
  wallShare: 0.01,
  /** A step that leaves the functions' domain is halved this often. */
  halvings: 40,
  /** Beyond this many units, a point or a multiplier is running away. */
  horizon: 1e60,
} as const;

export const MEHROTRA = {
  steps: 150,
  /** Steps without a better point after which the best is handed on. */
  stalledSteps: 25,
  /** The relative error at which to stop. Far below the need, it leaves the active set clear. */
  target: 1e-13,
  /** From this error on, a few steps without progress mean that rounding has taken over. */
  near: 1e-8,
  stalledNear: 3,
  /** The share of the way to the boundary that a step may go. */
  stepShare: 0.995,
  /** A predictor that goes less than this share of its way gets only a part of its correction. */
  shortStep: 0.1,
  /** Added to the diagonal when the factors have twice the digits. */
  preciseRidge: 1e-13,
  /** Inequalities this many units away are left to the active-set method. */
  horizon: 1e8,
} as const;

export const STRATEGY = {
  /** Up to this many variables and rows, pivoting from the origin is faster than a barrier. */
  mostPivoted: 60,
  /** From a barrier point with a larger error, pivoting takes long, and is put off. */
  near: 1e-5,
  /** How many sizes of the solution are tried, each beyond the horizon of the one before. */
  sizes: 3,
  /** An optimum this many units away may owe its small residuals to its own size. */
  far: 1e6,
  /** There, the residuals may change the objective by this share of its terms. */
  gap: 1e-6,
  /** Passes of geometric scaling. Each halves the remaining spread, or better. */
  scalingPasses: 12,
} as const;

export const RESIDUE = {
  /** A side below this share of its row's coefficients is first taken for zero. */
  suspect: 1e-9,
  /** If the exact side then has no optimum, zero stands where it is this share of the solution's terms. */
  share: 1e-13,
  /** So small a side changes the active set a few times at most, unless it is a contradiction. */
  changes: 30,
} as const;
