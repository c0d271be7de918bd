/** The numbers that tune a prediction. */

export const EFFORT = {
  /** They give a standard error to about a ninth, for which Student's quantile allows. */
  replicates: 40,
  /** The most problems that are solved: for the answer, and for each alternative to it. */
  solves: { answer: 50_000, alternative: 4000 },
  /** A refit draws people until it has so many rows, and its scatter is scaled to the whole fit. */
  refit: { rows: 2000, leastPeople: 50 },
  /** So many problems are solved again with verified multipliers. They give a share to about 2%. */
  priced: 600,
  /** So many kinds of people are searched for twins. */
  twinned: 300,
  /** The most ends of undetermined ranges at which the prediction is repeated. */
  ends: 24,
} as const;

/** A support point that holds less than this part of one person is left out. */
export const LEAST_PART = 1e-3;

/** Draws from each person's posterior. It is no whole number, so that they fall on ever other quantiles. */
export const POSTERIOR_DRAWS = 3.618;

/** Distances are in standard units, in which the fitted decisions spread by one. */
export const TWINS = {
  /** Decisions this near are the same, but for the error of a direction. */
  still: 1e-4,
  /** Somebody within so many standard deviations of the noise from a corner may be at it. */
  near: 1.5,
  /** A walk multiplies weights by up to e to these powers, and then halves its last stride so often. */
  strides: [0.01, 0.03, 0.1, 0.3, 0.9, 2.5, 7, 16],
  halvings: 7,
  /** The step of central differences, whose error is its square. */
  difference: 1e-3,
  /** The most rows of one person that are compared. */
  rows: 50,
} as const;

export const INDIFFERENCE = {
  /** Somebody is indifferent whose weights miss the decision that was fitted to them by this. */
  miss: 0.01,
  /** Their weights are moved by this share to find the tied decisions. Ties are traced more finely. */
  nudge: 2e-3,
  /** For each objective beyond two, so many random nudges find a face's other corners. */
  nudges: 8,
  /** A decision with less than this part in a blend is left out. */
  leastShare: 1e-6,
} as const;

/** A figure hangs on something that moves it by this share of its size, and beyond sampling error. */
export const NOTICEABLE = 0.005;

/** A constraint binds if its multiplier has this share of the terms in some variable's slope. */
export const LEAST_PULL = 1e-7;
