/** The numbers of the routing solver. An excess is what a used route costs above its trip's cheapest, as a share. */

export const ROUTING = {
  /** Sums of a hundred slopes are not known better than this. */
  finalExcess: 1e-13,
  /** Routes this close are tied, and flow stays where it is. */
  tie: 1e-14,
  /** Coefficients and sides that differ by this share were the same before their units changed. */
  rounding: 1e-11,
  /** Newton steps. From empty roads a city takes about 30, and from a neighbouring solution 5. */
  steps: 200,
  /** Steps without a smaller excess after which rounding has taken over, once it is this small. */
  stalled: { steps: 3, below: 1e-10 },
  /** A step's quadratic model is solved until this share of its excess is left. */
  forcing: 0.02,
  /** Each round on the model makes some sweeps, which find the routes in use, then conjugate steps. */
  rounds: 12,
  sweeps: 3,
  conjugateSteps: 60,
  /** A step is shortened, so many times at most, until its end climbs by this share of its first fall. */
  shortenings: 30,
  climb: 0.5,
} as const;
