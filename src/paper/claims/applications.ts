/** The claims of sections 6.3 and 6.4. */
import type { Identification } from "../../diagnose/findings";
import type { FitResult } from "../../estimate/result";
import type { Values } from "../../model/spec";
import type { StudyResult } from "../../study/types";
import { problems } from "../problems";
import { published } from "../published";
import type { Claim } from "../reproduction";
import { columnsOf, tableClaim } from "./tables";

const WEAK_DIRECTION = "the error lies along one barely determined direction";
/** The paper's error falls six times. A third of that fall counts as the same trend. */
const LEAST_FALL = 2;

/** Our sample is as uncertain as the paper's, so their difference has √2 times its 95% interval. */
function weights(claim: string, { preferences }: FitResult): Claim {
  const both = (["mean", "sd"] as const).map((moment) => {
    const { value, interval } = published.figure7b[moment];
    const margin = (Math.SQRT2 * (interval[1] - interval[0])) / 2;
    return { value, margin, ours: preferences.nearest[moment].return };
  });
  return {
    claim,
    paper: both.map(({ value, margin }) => `${value} (within ${margin.toFixed(4)})`).join(", "),
    ours: both.map(({ ours }) => ours.toFixed(4)).join(", "),
    holds: both.every(({ value, margin, ours }) => Math.abs(ours - value) <= margin),
    otherwise: "outside the band of the paper's own intervals",
  };
}

export function portfolio(found: {
  /** Algorithm 3 with the paper's updates and with the default ones. */
  readonly clustering: StudyResult;
  readonly descent: StudyResult;
  readonly auto: StudyResult;
  /** Figure 7's data set, fitted by Algorithm 3 and by the default. */
  readonly one: FitResult;
  readonly oneByDefault: FitResult;
  /** From 100 portfolios. */
  readonly ranges: Pick<Identification, "identifiable" | "verdicts" | "ranges">;
}): Claim[] {
  const { table6 } = published;
  const { identifiable, verdicts, ranges } = found.ranges;
  const fourth = "r4" in ranges ? "r4" : "r[4]";
  const [fewest] = table6.rows;
  const [few, many] = [
    columnsOf(table6, (N) => N === fewest),
    columnsOf(table6, (N) => N > fewest),
  ];
  const flat = "it takes one end of a stretch that fits equally, and warns";
  return [
    tableClaim("Table 6: Algorithm 3's error", table6, "error", found.clustering, WEAK_DIRECTION),
    tableClaim(
      "Table 6: with clustering's default update",
      table6,
      "error",
      found.descent,
      WEAK_DIRECTION,
    ),
    tableClaim(`Table 6: the default's error at N = ${fewest}`, few, "error", found.auto, flat),
    tableClaim("Table 6: the default's error at larger N", many, "error", found.auto),
    weights("Figure 7b: the weights' mean and sd", found.one),
    weights("Figure 7b: the default's", found.oneByDefault),
    {
      claim: "100 portfolios estimate the returns",
      paper: "error about 0.02",
      ours: `r4 is ${verdicts[fourth]}, from ${ranges[fourth].map((end) => end.toFixed(3)).join(" to ")}`,
      holds: identifiable,
      otherwise: "not identifiable unless someone holds security 7 or 8",
    },
  ];
}

export function network(found: {
  /** One for each grid of Table 8. */
  readonly estimates: readonly Values[];
  readonly byDefault: Values;
}): Claim[] {
  const truth = problems.network.population.unknowns;
  const errorOf = ({ d13, d24 }: Values): number =>
    Math.hypot(d13 - truth.d13, d24 - truth.d24) / Math.hypot(truth.d13, truth.d24);
  const [errors, theirs] = [
    found.estimates.map(errorOf),
    published.table8.map(({ error }) => error),
  ];
  const [worst, best, last] = [Math.max(...errors), Math.min(...theirs), errors[errors.length - 1]];
  return [
    {
      claim: "Table 8: the demands are recovered",
      paper: `error ${theirs[0]} to ${best}`,
      ours: `at most ${worst.toFixed(4)}; default ${errorOf(found.byDefault).toFixed(4)}`,
      holds: Math.max(worst, errorOf(found.byDefault)) <= best,
    },
    {
      claim: "The error falls as K grows",
      paper: "6 times, from K = 6 to 81",
      ours: `${errors[0].toFixed(4)} to ${last.toFixed(4)}`,
      holds: LEAST_FALL * last < errors[0],
      otherwise: worst <= best ? "the coarsest grid is enough" : undefined,
    },
  ];
}
