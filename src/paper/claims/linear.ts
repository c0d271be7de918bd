/** The claims of section 6.1. */
import { risk } from "../../diagnose/checks/score";
import type { IdentifiabilityTest } from "../../diagnose/findings";
import type { FitResult } from "../../estimate/result";
import { simulate } from "../../forward/simulation/simulate";
import { labelled, type Values } from "../../model/spec";
import { problems } from "../problems";
import { published } from "../published";
import type { Claim } from "../reproduction";
import { NO_RISK } from "./theory";

const { model, population } = problems.linearObjectives;
/** Enough exact points to fall on every part of both faces. */
const FACE_POINTS = 300;
/** An estimate this near is the truth, to the digits that the paper prints. */
const RECOVERED = 1e-3;

async function recoversFaces(unknowns: Values): Promise<boolean> {
  const onFaces = await simulate(model, { ...population, noise: undefined, rows: FACE_POINTS });
  return (await risk(model, onFaces, { unknowns })) < NO_RISK;
}

const faces = (both: boolean): string => (both ? "both faces" : "not both faces");

/** The first step of the trace is the heuristic's. The MILP earns the verdict by a proof or a better fit. */
async function singleLevel({ trace, estimate, status, certificate }: FitResult): Promise<Claim> {
  const [start, end] = [trace[0], trace[trace.length - 1]];
  const before = await recoversFaces(labelled(Object.keys(estimate), [...start.estimate]));
  const after = await recoversFaces(estimate);
  const improved = end.loss < start.loss;
  const earned = improved || status === "optimal";
  const found = improved ? `${faces(after)}, loss ${end.loss.toFixed(3)}` : "nothing better";
  const gap = (100 * (certificate?.gap ?? 1)).toFixed(0);
  return {
    claim: "The single-level program recovers both faces",
    paper: "in 100 s",
    ours: `heuristic: ${faces(before)}, loss ${start.loss.toFixed(3)}; MILP: ${found}, gap ${gap}%`,
    holds: after && earned,
    ...(after && !earned && { undecided: true, otherwise: "the faces are the heuristic's" }),
  };
}

export async function linearObjectives(found: {
  readonly exact: FitResult;
  readonly defaults: readonly FitResult[];
  /** Algorithm 1 at the estimate that the paper tests. */
  readonly test: IdentifiabilityTest;
  /** Each remedy of section 4.4, and last all of them together. */
  readonly remedies: readonly { remedy: string; identifiable: boolean; estimate: Values }[];
}): Promise<Claim[]> {
  const { test, remedies } = found;
  const both = await Promise.all(found.defaults.map(({ estimate }) => recoversFaces(estimate)));
  const together = remedies[remedies.length - 1];
  const miss = Math.hypot(
    ...Object.entries(population.unknowns).map(([name, value]) => together.estimate[name] - value),
  );
  const enough = remedies.filter(({ identifiable }) => identifiable);
  const witnessed = await recoversFaces(test.witness);
  return [
    await singleLevel(found.exact),
    {
      claim: "The default recovers both faces",
      paper: "both faces",
      ours: found.defaults
        .map(({ data }, i) => `${faces(both[i])} at N = ${data.rowCount}`)
        .join("; "),
      holds: both.every(Boolean),
    },
    {
      claim: "Algorithm 1 finds the problem not identifiable",
      paper: String(published.test61.zTest),
      ours: `${test.zTest.toFixed(4)}; the witness has ${faces(witnessed)}`,
      holds: witnessed && test.zTest >= published.test61.zTest,
    },
    {
      claim: "Only the remedies together recover the truth",
      paper: "recovered",
      ours: `error ${miss.toFixed(6)}; identifiable with: ${enough.map(({ remedy }) => remedy).join(", ") || "none"}`,
      holds: miss < RECOVERED && enough.length === 1 && together.identifiable,
    },
  ];
}
