/** The claims of section 6.2.1. */
import type { Identification } from "../../diagnose/findings";
import type { StudyCell, StudyResult } from "../../study/types";
import { published } from "../published";
import type { Claim } from "../reproduction";
import { tableClaim } from "./tables";

/** A quick answer counts only if its loss is within this multiple of the proven optimum. */
const USEFUL_LOSS = 1.5;
/** The share of runs that "in general" is taken to mean. */
const IN_GENERAL = 0.8;

const largest = ({ cells }: StudyResult): StudyCell => cells[cells.length - 1];

/** Both methods on the same data, from few rows to more. */
interface Race {
  readonly admm: StudyResult;
  readonly exact: StudyResult;
}

/** A run that was cut says only what its limit was, so every run has to end in a proof. */
function outlasting({ admm, exact }: Race): Claim {
  const head = {
    claim: "Tables 3, 4: ADMM outlasts the single-level method",
    paper: "2536 s against over 3 h (other hardware)",
  };
  const runs = exact.cells.flatMap((cell) => cell.runs);
  const cut = runs.filter(({ status }) => status !== "optimal").length;
  if (cut > 0) {
    const ours = `${cut} of ${runs.length} single-level runs ended without a proof`;
    return { ...head, ours, holds: false, undecided: true, otherwise: "their times are not known" };
  }
  // What the further rows add leaves out the time that it takes to start a solver.
  const [quick, slow] = [admm, exact].map((study) => {
    const [first, last] = [study.cells[0].mean.seconds, largest(study).mean.seconds];
    return { last, added: last - first, text: `${first.toFixed(1)} to ${last.toFixed(1)} s` };
  });
  const sizes = `N = ${exact.cells[0].settings.rows} to ${largest(exact).settings.rows}`;
  const loss = largest(admm).mean.loss / largest(exact).mean.loss;
  return {
    ...head,
    ours: `from ${sizes}, a proof takes ${slow.text}; ADMM ${quick.text}, at ${loss.toFixed(2)} times the least loss`,
    holds: slow.last > quick.last && slow.added > quick.added && loss <= USEFUL_LOSS,
  };
}

function parallelism(admm: StudyResult, parallel: StudyResult): Claim {
  const same = parallel.cells.every(({ runs }, c) =>
    runs.every(({ estimate }, r) => estimate.join() === admm.cells[c].runs[r].estimate.join()),
  );
  const speed = largest(admm).mean.seconds / largest(parallel).mean.seconds;
  return {
    claim: "Parallel ADMM is faster, with the same answers",
    paper: "2 times, on 28 cores",
    ours: `${speed.toFixed(1)} times on ${parallel.study.settings?.workers} threads; ${same ? "identical" : "different"} estimates`,
    holds: same && speed > 1,
    otherwise: same ? "starting threads costs more than they save at this size" : undefined,
  };
}

export function rightHandSide(found: {
  readonly admm: StudyResult;
  readonly parallel: StudyResult;
  readonly auto: StudyResult;
  readonly race: Race;
  /** Figure 5's one cell. */
  readonly traced: StudyResult;
  readonly ranges: Pick<Identification, "identifiable" | "verdicts">;
}): Claim[] {
  const { table2 } = published;
  const { verdicts, identifiable } = found.ranges;
  const { runs } = found.traced.cells[0];
  const converged = runs.filter(({ status }) => status === "converged").length;
  return [
    tableClaim("Table 2: ADMM's error", table2, "error", found.admm),
    tableClaim("Table 2: the default's error", table2, "error", found.auto),
    {
      claim: "The estimate of b converges",
      paper: "error tends to 0",
      ours: `b1 is ${verdicts.b1}, b2 is ${verdicts.b2}`,
      holds: identifiable,
      otherwise: "only by breaking a tie",
    },
    outlasting(found.race),
    parallelism(found.admm, found.parallel),
    {
      claim: "Figure 5: ADMM converges in 100 iterations",
      paper: "in general",
      ours: `${converged} of ${runs.length} runs meet the tolerance`,
      holds: converged > IN_GENERAL * runs.length,
      otherwise: "the residuals often stay above it",
    },
  ];
}
