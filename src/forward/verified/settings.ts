/** The numbers with which a model is put to the verified solvers. */

export const WALLS = {
  /** An optimum nearer than this to zero, under a logarithm or a root, is sought at this distance. */
  nearestZero: 1e-40,
  /** Such a variable adds this to a row's size, so that the row may hold it at zero. */
  leeway: 1e-25,
  /** The same for log(x - g), as a share of x and g: a hundred times their rounding error. */
  clearance: 2e-14,
} as const;

export const FAINT = {
  /** An objective with less than this share of the next one's say would drown in rounding. */
  share: 1e-7,
  /** With several such steps down, the last keeps this share of the first one's say. */
  leastShare: 1e-11,
} as const;

export const CURVED = {
  /** A routed point with this residual is left as it is, and one with that is worth finishing. */
  finished: 1e-12,
  unfinished: 1e-4,
  /** The sizes of solution that are tried when those that the model suggests have failed. */
  sizes: [1, 1e3, 1e-3, 1e6, 1e-6, 1e9, 1e-9, 1e12],
  /** Rounds of tangents in the search for a feasible point, and in that for a ray. */
  cuts: 120,
  rayCuts: 12,
  /** A ray is followed in strides of this factor, up to this multiple of the start's size. */
  stride: 1e4,
  rayLength: 1e100,
  /** Each stride must gain this share of the last one's gain, as a logarithm does and 1/x does not. */
  steadyGain: 0.999,
} as const;

/** Faces are found to about 1e-8 in standard units. A point on one may be off by this share. */
export const FACE_TOLERANCE = 1e-7;

export const SURVEY = {
  /** The share of the time that goes to finding the points, before they are verified. */
  tracing: 0.6,
  /** A curved efficient set that has no end is shown up to this many standard units. */
  radius: 100,
  /** A point that the check moved by this many standard units shows that the trace was misled. */
  moved: 1e-4,
  /** Then the curve is halved until it has this many points, or its weights differ by this share. */
  mostPoints: 400,
  leastSpan: 1e-6,
  /** A vertex counts if it beats the chord of its neighbours by this share of the objective's terms. */
  leastGain: 1e-11,
} as const;

export const AUDIT = {
  /** An audit costs about a hundred compiled solves, so these rows add a share to the time, not a multiple. */
  firstRows: 20,
  every: 500,
  /** A proof that a row is infeasible costs many audits of an optimum. */
  firstRefusals: 2,
  /** Two answers agree to this share of each variable, plus the rounding error of the largest. */
  share: 1e-6,
  rounding: 1e-15,
} as const;
