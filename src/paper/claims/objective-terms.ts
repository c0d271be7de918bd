/** The claims of section 6.2.2. */
import type { TraceStep } from "../../estimate/result";
import type { StudyCell, StudyResult } from "../../study/types";
import { mean } from "../../support/statistics";
import { published } from "../published";
import type { Claim } from "../reproduction";
import { tableClaim } from "./tables";

/** Assignments have settled when less than this share of the rows changes in a round. */
const SETTLED = 0.05;

type Trace = readonly TraceStep[];

const tracesOf = (cells: readonly StudyCell[]): Trace[] =>
  cells.flatMap(({ runs }) => runs.flatMap(({ trace }) => (trace ? [trace] : [])));

const isDropped = ({ droppedLoss }: TraceStep): boolean => droppedLoss !== undefined;

/** Both figures are means of squared distances, whose standard deviation is about their mean. */
function trueRisk({ cells, study }: StudyResult): Claim {
  const { risk, rows } = published.trueRisk622;
  const ours = cells[0].mean.trueRisk;
  const margin = 2 * risk * Math.sqrt(1 / rows + 1 / (study.heldOutRows ?? NaN));
  return {
    claim: "Risk of the true parameter",
    paper: String(risk),
    ours: ours.toFixed(6),
    holds: Math.abs(ours - risk) <= margin,
  };
}

/** A dropped update changes no row, which is not settling. So each run's last kept round counts. */
function settling({ study }: StudyResult, cell: StudyCell): Claim {
  const rows = Number(cell.settings.rows ?? study.settings?.rows);
  const traces = tracesOf([cell]);
  const shares = traces.flatMap((trace) => {
    const { reassigned } = trace.filter((step) => !isDropped(step)).at(-1) ?? {};
    return reassigned === undefined ? [] : [reassigned / rows];
  });
  const head = { claim: "Figure 6a: assignments settle in five rounds", paper: "stable" };
  if (2 * shares.length <= traces.length) {
    const ours = `${shares.length} of ${traces.length} runs kept an update`;
    return { ...head, ours, holds: false, undecided: true, otherwise: "too few rounds to tell" };
  }
  return {
    ...head,
    ours: `${(100 * mean(shares)).toFixed(1)}% of rows change in the last kept round (${shares.length} of ${traces.length} runs)`,
    holds: mean(shares) < SETTLED,
  };
}

/** The method drops an update that raises the loss, so the dropped ones are the rises. */
function neverRising(update: string, { cells }: StudyResult): Claim {
  const rises = tracesOf(cells).flatMap((trace) =>
    trace.slice(1).map((step, i) => isDropped(step) || step.loss > trace[i].loss),
  );
  const count = rises.filter(Boolean).length;
  return {
    claim: `Lemma 5.4: no ${update} update raises the loss`,
    paper: "proved for exact updates",
    ours: `${count} of ${rises.length} did`,
    holds: rises.length > 0 && count === 0,
    otherwise: count > 0 ? "these updates are not exact; the rising ones are dropped" : undefined,
  };
}

export function objectiveTerms(found: {
  /** Algorithm 3 with the paper's updates and with the default ones, both with traces. */
  readonly clustering: StudyResult;
  readonly descent: StudyResult;
  readonly auto: StudyResult;
  /** Figure 6a's cell of `clustering`. */
  readonly shown: StudyCell;
}): Claim[] {
  const { table5 } = published;
  return [
    trueRisk(found.auto),
    tableClaim("Table 5: Algorithm 3's risk", table5, "risk", found.clustering),
    tableClaim("Table 5: with clustering's default update", table5, "risk", found.descent),
    tableClaim("Table 5: the default's risk", table5, "risk", found.auto),
    settling(found.clustering, found.shown),
    neverRising("ADMM", found.clustering),
    // A descent from the last estimate can hardly do otherwise.
    { ...neverRising("descent", found.descent), illustrative: true },
  ];
}
