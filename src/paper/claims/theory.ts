/** The claims of sections 1, 3 and 4.2. */
import { risk } from "../../diagnose/checks/score";
import type { IdentifiabilityTest } from "../../diagnose/findings";
import type { Values } from "../../model/spec";
import type { StudyResult } from "../../study/types";
import { examples } from "../examples";
import type { Claim } from "../reproduction";

/** A mean squared distance this small is rounding. */
export const NO_RISK = 1e-12;
/** The largest study has converged if its risk is within this multiple of the truth's. */
const NEAR_TRUE_RISK = 1.1;
/** Two sets are one if their grids are no further apart than the finer grid's own spacing. */
const GRID_SPACING = 1e-3;

export async function singleObjective(found: {
  /** The decisions' mean, and the point of the triangle's boundary that is nearest to it. */
  readonly mean: Values;
  readonly nearest: Values;
  /** Of two linear objectives. */
  readonly estimate: Values;
}): Promise<Claim[]> {
  const { model, decisions } = examples.triangle;
  const point = ({ x1, x2 }: Values): string => `(${x1.toFixed(3)}, ${x2.toFixed(3)})`;
  const at = (claim: string, ours: Values, both: number): Claim => {
    const paper = point({ x1: both, x2: both });
    return { claim, paper, ours: point(ours), holds: point(ours) === paper, illustrative: true };
  };
  const unknowns = found.estimate;
  const onEdges = await risk(model, decisions, { unknowns });
  // Objectives that cancel make the whole triangle efficient, and so fit anything.
  const inside = await risk(model, [found.mean], { unknowns });
  return [
    at("One objective denoises to an inner point", found.mean, 0.375),
    at("The nearest boundary point implies the opposite aim", found.nearest, 0.5),
    {
      claim: "Two objectives explain the decisions",
      paper: "OA and OB are efficient",
      ours: `the decisions lie ${Math.sqrt(onEdges).toFixed(3)} from the set, their mean ${Math.sqrt(inside).toFixed(3)}`,
      holds: onEdges < NO_RISK && inside > NO_RISK,
    },
  ];
}

export function consistency(found: {
  /** At the truth, on grids of which each holds the one before. */
  readonly nested: readonly { readonly risk: number }[];
  /** From the coarsest and smallest cell to the finest and largest. */
  readonly sampled: StudyResult;
  readonly bounds: readonly { readonly risk: number; readonly bound: number }[];
}): Claim[] {
  const { cells } = found.sampled;
  const nested = found.nested.map((each) => each.risk);
  const [coarse, fine] = [cells[0].mean, cells[cells.length - 1].mean];
  const margin = Math.min(...found.bounds.map((each) => each.bound / each.risk));
  return [
    {
      claim: "Risk falls with nested grids",
      paper: "proved",
      ours: `${nested[0].toFixed(4)} to ${nested[nested.length - 1].toFixed(4)}`,
      holds: nested.every((each, i) => i === 0 || each <= nested[i - 1]),
      illustrative: true,
    },
    {
      claim: "Risk converges as N and K grow",
      paper: "proved",
      ours: `${coarse.risk.toFixed(4)} to ${fine.risk.toFixed(4)}; the truth's is ${fine.trueRisk.toFixed(4)}`,
      holds: fine.risk < coarse.risk && fine.risk < NEAR_TRUE_RISK * fine.trueRisk,
    },
    {
      claim: "Theorem 3.26 bounds the risk",
      paper: "proved",
      ours: `the bound is at least ${margin.toFixed(0)} times the risk`,
      holds: margin >= 1,
      illustrative: true,
    },
  ];
}

export function sameEfficientSet(found: {
  /** Hausdorff distances between the two examples' sets, with 18 and with 19 in Example 4.11. */
  readonly with18: number;
  readonly with19: number;
  /** Algorithm 1 on Example 4.10's linear terms. */
  readonly allFour: IdentifiabilityTest;
  readonly onlyX2: IdentifiabilityTest;
}): Claim[] {
  const { with18, with19, allFour, onlyX2 } = found;
  const proved = onlyX2.certificate?.proved ?? false;
  const statistic = onlyX2.certificate
    ? `at most ${onlyX2.certificate.upperBound.toFixed(4)}`
    : `at least ${onlyX2.zTest.toFixed(2)}`;
  const unproved = !proved && onlyX2.zTest === 0;
  return [
    {
      claim: "Proposition 4.12: one efficient set",
      paper: "equal, printed with 19 x1",
      ours: `distance ${with18.toFixed(4)} with 18 x1, ${with19.toFixed(4)} with 19 x1`,
      holds: with19 < GRID_SPACING,
      otherwise: with18 < GRID_SPACING ? "true with 18 x1; the 19 is a misprint" : undefined,
    },
    {
      claim: "The coefficients of x2 alone are identifiable",
      paper: "stated",
      ours: `test statistic ${statistic}; at least ${allFour.zTest.toFixed(2)} for all four terms`,
      holds: proved && allFour.zTest > 0,
      ...(unproved && { undecided: true, otherwise: "no witness, but no proof" }),
    },
  ];
}
