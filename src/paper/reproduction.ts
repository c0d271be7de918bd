/**
 * The notebooks run at two scales. With IMOP_FULL=1 they use the paper's grids and repetitions and
 * keep every finished run, so that a killed reproduction resumes; otherwise they use small ones.
 */
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { writeWhole } from "../io/files/write";
import { counted } from "../report/format";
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

const VERDICTS = ["reproduced", "illustrated", "undecided", "differs"];
const NOT_RUN = "not run";

function totals(verdicts: readonly string[]): string {
  const count = (verdict: string): number => verdicts.filter((v) => v.startsWith(verdict)).length;
  const missing = count(NOT_RUN);
  const tally = VERDICTS.map(
    (verdict) => `${count(verdict)} ${verdict.replace("differs", "differing")}`,
  );
  const rest = missing > 0 ? ` ${counted(missing, "section")} did not run.` : "";
  return `${counted(verdicts.length - missing, "claim")}: ${tally.join(", ")}.${rest}`;
}

/** The claims that these sections' notebooks filed when they last ran at this scale, under their totals. */
export async function scoreboard(sections: readonly string[]): Promise<Table> {
  const read = (section: string): Promise<Record<string, string>[]> =>
    readFile(join(folder, `claims-${section}.json`), "utf8").then(
      (text) => lines(section, JSON.parse(text) as Claim[]),
      () => [{ section, claim: "", "the paper's figure": "", ours: "", verdict: NOT_RUN }],
    );
  const all = (await Promise.all(sections.map(read))).flat();
  return { ...toTable(all, "Scoreboard"), caption: totals(all.map(({ verdict }) => verdict)) };
}
