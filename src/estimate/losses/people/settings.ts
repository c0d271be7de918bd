/** The numbers behind the fit of each person. Lengths are in standard units. */
export const PERSON = {
  /**
   * A blur adds blur * |x - row|² / 2 to an objective whose gradient has length one. A large one
   * turns the distance into the row's KKT residual, which has a slope even where the decision sits at
   * a corner. A tiny one only chooses, among tied optima, the one nearest to the row.
   */
  blurs: [1, 0.1, 0.01, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7],
  /** A model with one optimum leaves the blurs after so many, for none at all. */
  curvedBlurs: 3,
  /** The least balanced weight. Where optima can tie, it has to outweigh the last blur. */
  leastWeight: { curved: 1e-13, flat: 1e-5 },
  /** In one step a weight may lose this share of itself, or gain this multiple of the largest. */
  weightStep: { down: 0.95, up: 2 },
  /** In one step a personal unknown may cross this share of its bounds. */
  personalStep: 0.3,
  steps: 80,
  /** After a step that fails, the next may be this share of it. */
  retreat: 0.3,
  /** Marquardt's damping: at least, after a failed step, and its factor for each step. */
  damping: { least: 1e-11, failed: 1e-3, factor: 10 },
  /** Large residuals make the true curvature differ from Gauss-Newton's. This much is believed. */
  stiffness: { least: 0.25, most: 10 },
  /** The far side of a kink counts if its loss is within `rise`, and its slope needs this `share`. */
  kink: { rise: 0.01, share: 0.01, slides: 3 },
  /** All people together may stop short by this share of what one standard error adds to the loss. */
  shortfall: 1e-3,
  /** A squared distance below this is rounding error. */
  negligible: 1e-22,
  /** With two objectives, the starting weights have these log-ratios. */
  logRatios: [0, 0.4, 1, 2, 4, 8, -0.4, -1, -2, -4, -8],
  /** With more, a lattice of so many points for each, kept this far from zero. */
  lattice: { perObjective: 10, floor: 0.01 },
  /** One personal unknown starts at these positions, and several at so many draws for each. */
  personalStarts: { positions: [0.5, 0.3, 0.7, 0.1, 0.9, 0.99], draws: 6 },
  /** Of the best start at each value of the personal unknowns, so many are followed. */
  followedStarts: 3,
  /** Starts are compared on at most so many of a person's rows, and sweeps made on so many. */
  scannedRows: { starts: 12, sweeps: 200 },
  sweep: {
    /** The log-odds at which it first stops. Descents go beyond the ends. */
    stops: [-12, -4, -1.3, 0, 1.3, 4, 12],
    /** A path is taken to stay within this share of a chord's length from the chord. */
    sag: 0.15,
    /** It moves evenly if its middle is within this share of the chord's length from the chord's. */
    even: 0.12,
    /** A stretch is looked into if it could lower the loss by this share. */
    gain: 1e-3,
    /** The basins that are descended, and the most rounds of sweeps through all weights. */
    followed: 2,
    rounds: 3,
  },
  /** How often a sweep may halve a stretch, at each effort. */
  halvings: { rough: 0, careful: 10, thorough: 30 },
  /** A person whose loss is this many times the usual one gets a thorough search. */
  misfit: 2,
  /** It follows so many starts, also among those with the same personal unknowns. */
  thoroughStarts: 4,
  /** One who has come to fit that much worse is searched at once, up to this share of the people. */
  lostShare: 0.05,
  /** The multiples of a robust fit's cutoff by which a search that ignored it returns to it. */
  widerCutoffs: [27, 9, 3],
  /** While that leaves most of a person's rows beyond the cutoff, so many parts of them are tried alone. */
  robustParts: 3,
  /** A row is stuck if its squared slope in the traits is below this share of its squared distance. */
  stuck: 1e-10,
  /** A descent has joined an earlier one within this log-ratio of weights and share of bounds. */
  joined: { weights: 0.25, personal: 0.02 },
  /** A second basin is followed too while its loss is within this share of the best. */
  rivalry: 0.03,
  /** Everybody starts afresh once an unknown has moved, or the loss has fallen, by these shares. */
  rescan: { move: 0.05, fall: 0.3 },
  /** The change of a person's traits over one step of the unknowns is carried on for up to so many. */
  furthestTrend: 2,
  /** Evaluations whose people are remembered as starts for the next. */
  remembered: 4,
  /** The rows at which the objectives' slopes are compared. */
  probes: 7,
} as const;
