/** The numbers behind the likelihood. Lengths among decisions are in standard deviations of the noise. */
export const LIKELIHOOD = {
  /** The likelihood is taken on a sample of people with at most so many rows. Its links fill the memory. */
  mostRows: 100_000,
  /** An atom whose log-density lies this far below a person's best is left out of their sum. */
  reach: 8,
  support: {
    /**
     * The gap between atoms, for one trait, two, and more. Sums of normal densities are smooth up to
     * 1.5. With many rows a person, the first widens towards the second, up to a share of one row's noise.
     */
    spacing: { line: 0.5, plane: 1, space: 1.3, ofOneRow: 1 / 6 },
    /** A new atom keeps this share of the spacing from the others, and one at a corner this share. */
    clearance: { usual: 0.7, corner: 0.2 },
    /** Atoms reach this far beyond the people. */
    margin: 3,
    /** The most atoms, where a solve is cheap and where it is not. */
    mostAtoms: { dense: 3000, sparse: 200 },
    /** So many people's traits are tried first, so that corners and edges get atoms of their own. */
    pioneers: 300,
    /** The longest step from one atom to the next, in the logarithms of the weights. */
    longestStep: 1.5,
    /** The bounds of a personal unknown count as so many units of a weight's logarithm. */
    personalWidth: 8,
    /** Traits whose unit step moves the decision by less than this do not follow the unknowns. */
    stillness: 0.1,
    /**
     * Where rows have their own inputs, atoms are told apart by their decisions in as many rows as a
     * person has, within these limits. Fewer would miss the rare prices that tell some people apart.
     */
    probes: { least: 12, most: 64 },
    /** A person's search goes from an atom to those within so many spacings. */
    neighbourhood: 1.7,
  },
  prior: {
    /** The prior counts as so many people for each patch of the support that the noise can tell apart. */
    perPatch: 3,
    /** It is flat until a patch holds about so many real people, and then takes their rough shape. */
    crowd: 3,
    /** That shape is what so many steps of EM make of equal masses. */
    pilotSteps: 10,
  },
  masses: {
    /** The last Newton step is one that promises less than this. It leaves about a hundredth of it. */
    tolerance: 1e-3,
    steps: 60,
    /** Conjugate gradients stop at this share of their first error, or after so many steps. */
    forcing: 0.01,
    conjugateSteps: 60,
    /** They tend to need so many. */
    usualSteps: 15,
    /** In one step a mass may lose this share of itself. */
    deepestFall: 0.9,
    halvings: 20,
    /** In a regression on the atoms, so many people hold each one's coefficient at zero. */
    ridge: 1,
  },
  climb: {
    /** Finite differences take so many of the standard errors that known weights would give. */
    difference: 1.5,
    /** Unknown weights are taken to leave at least this share of that information. */
    leastInformation: 0.003,
    /** A direction stays as it is if even that standard error exceeds this share of the bounds. */
    flat: 0.5,
    /** Converged when a step promises to gain less log-likelihood than this. */
    tolerance: 0.005,
    steps: 6,
    halvings: 4,
  },
  round: {
    most: 20,
    /** On one support the decisions may move so far, a size by this logarithm, an unknown by this share. */
    trust: { decisions: 1, size: 0.5, position: 0.15 },
    /** Models bend most near bounds, so the first round goes this share of the way to one, or this far. */
    approach: { share: 0.6, least: 0.05 },
    /** A round is undone if the next one starts this much log-likelihood below its own start. */
    setback: 8,
    /** The rounds are given up once the support has grown by this factor, to more than so many atoms. */
    runaway: { factor: 3, atoms: 500 },
    /** The support needs no renewal after moves below these. */
    settled: { decisions: 0.2, size: 0.1, position: 0.004, standardErrors: 0.7 },
  },
  race: {
    /** A form of noise enters unless the residuals of so many rows put it this far behind, in log-likelihood. */
    sketchedRows: 5000,
    doubt: 2,
    /** Many rows are spared by a first heat, of so many rounds on so many. */
    rows: 1200,
    rounds: 4,
    /** A form goes on if it is this near the best, once each further size has paid for its chance gain. */
    margin: 1,
    chance: 2,
  },
} as const;
