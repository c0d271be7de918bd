/**
 * The notebooks run at two scales. With IMOP_FULL=1 they use the paper's grids and repetitions and
 * keep every finished run, so that a killed reproduction resumes; otherwise they use small ones.
 */
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { writeWhole } from "../io/files/write";
import { type Table, toTable } from "../support/table";

const full = process.env.IMOP_FULL === "1";
const folder = join(".cache", full ? "full" : "quick");

export const scale = {
  full,
  label: full
    ? "FULL RUN: the paper's grids and repetitions, on simulated decisions."
    : "QUICK RUN: smaller grids and fewer repetitions than the paper's, on simulated decisions.",
  /** For `runStudy`. */
  cache: full ? join(folder, "runs") : undefined,
  pick: <T>(inFull: T, inQuick: T): T => (full ? inFull : inQuick),
};

export interface Claim {
  readonly claim: string;
  readonly paper: string;
  readonly ours: string;
  readonly holds: boolean;
  /** Shown when it does not hold. */
  readonly otherwise?: string;
  /** It could hardly fail, so it is shown as "illustrated" and not as "reproduced". */
  readonly illustrative?: boolean;
  /** The run speaks neither for it nor against it. */
  readonly undecided?: boolean;
}

export function verdictOf({ holds, illustrative, undecided, otherwise }: Claim): string {
  if (holds) return illustrative ? "illustrated" : "reproduced";
  return `${undecided ? "undecided" : "differs"}: ${otherwise ?? "see the notebook"}`;
}

function lines(section: string, claims: readonly Claim[]): Record<string, string>[] {
  return claims.map((each) => ({
    section,
    claim: each.claim,
    "the paper's figure": each.paper,
    ours: each.ours,
    verdict: verdictOf(each),
  }));
}

/** Files a notebook's claims for the scoreboard, under the working folder, and returns them. */
export async function recordClaims(section: string, claims: readonly Claim[]): Promise<Table> {
  await writeWhole(join(folder, `claims-${section}.json`), JSON.stringify(claims));
  return toTable(lines(section, claims), "Claims");
}

/** The claims that these sections' notebooks filed when they last ran at this scale. */
export async function scoreboard(sections: readonly string[]): Promise<Table> {
  const read = (section: string): Promise<Record<string, string>[]> =>
    readFile(join(folder, `claims-${section}.json`), "utf8").then(
      (text) => lines(section, JSON.parse(text) as Claim[]),
      () => [{ section, claim: "", "the paper's figure": "", ours: "", verdict: "not run" }],
    );
  return toTable((await Promise.all(sections.map(read))).flat(), "Scoreboard");
}
