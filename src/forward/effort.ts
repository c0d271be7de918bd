/**
 * How much work each algorithm puts in. A sparse solve costs a hundred dense ones or more, so a
 * problem that needs them gets coarser settings throughout. Lengths are in standard units.
 */

export interface Fineness {
  /** How far a chord may stray from the efficient curve. */
  readonly tolerance: number;
  /** How far a point may lie from the one that its interpolated weight gives. */
  readonly weightTolerance: number;
}

export interface Effort {
  /** The loss approximates the efficient set to this share of the noise, within these limits. */
  readonly approximation: { readonly share: number; readonly least: number; readonly most: number };
  /** The finest weights that a row is given. */
  readonly rowWeightTolerance: number;
  /** The curve as it is drawn, and as it carries the preferences. */
  readonly drawnCurve: Fineness;
  readonly preferenceCurve: Fineness;
  /** The most weights on a surface as it is drawn, and as it carries the preferences. */
  readonly drawnLattice: number;
  readonly preferenceLattice: number;
  /** For p objectives, the weights that rows start from, and those that measure looseness. */
  startLattice(p: number): number;
  loosenessLattice(p: number): number;
  /** With fewer rows, solving for each is cheaper than tracing a curve or renewing a lattice. */
  readonly fewRows: number;
  /** Whether a change of active set is a bend. Sparse models often have many optima instead. */
  readonly findsBends: boolean;
  /** Whether a row that fits badly is tried again from other active sets. */
  readonly retriesRows: boolean;
  /** Values of the unknowns that are tried before a model is said to have no solution. */
  readonly solvableTrials: number;
  /** ADMM's fixed starts, and its steps from the consensus to where slack constraints may bind. */
  readonly admmAnchors: number;
  readonly admmSteps: readonly number[];
  /** The identifiability test's points, and the places that it heads for. */
  readonly witness: Readonly<Record<"extremes" | "inliers" | "corners" | "leads", number>>;
}

export const DENSE_EFFORT: Effort = {
  approximation: { share: 3e-3, least: 1e-7, most: 1e-3 },
  rowWeightTolerance: 1e-4,
  drawnCurve: { tolerance: 1e-3, weightTolerance: 2e-3 },
  preferenceCurve: { tolerance: 3e-4, weightTolerance: 1e-3 },
  drawnLattice: 300,
  preferenceLattice: 500,
  startLattice: (p) => 35 * (p - 1),
  loosenessLattice: (p) => 17 * (p - 1),
  fewRows: 0,
  findsBends: true,
  retriesRows: true,
  solvableTrials: 200,
  admmAnchors: 32,
  admmSteps: [-0.1, -0.03, 0.03, 0.1],
  witness: { extremes: 60, inliers: 40, corners: 10, leads: 8 },
};

export const SPARSE_EFFORT: Effort = {
  approximation: { share: 2e-2, least: 1e-5, most: 1e-2 },
  rowWeightTolerance: 1e-2,
  drawnCurve: { tolerance: 1e-2, weightTolerance: Infinity },
  preferenceCurve: { tolerance: 1e-2, weightTolerance: 3e-2 },
  drawnLattice: 30,
  preferenceLattice: 50,
  startLattice: (p) => 5 * (p - 1) ** 2,
  loosenessLattice: (p) => 3 * (p - 1),
  fewRows: 30,
  findsBends: false,
  retriesRows: false,
  solvableTrials: 17,
  admmAnchors: 4,
  admmSteps: [],
  witness: { extremes: 3, inliers: 3, corners: 2, leads: 2 },
};
