/** Right and wrong estimators for the scoreboard's tests. The test file has to spy on `fit`. */
import { vi } from "vitest";
import type { FitResult, Study, StudyResult } from "../../src";
import { fit } from "../../src/fit/fit";
import type { Claim, PaperProblem } from "../../src/paper";
import { verdictOf } from "../../src/paper/reproduction";
import { runStudy } from "../../src/study/run";

export type Fault = (result: FitResult) => FitResult;

export const moved = (values: Readonly<Record<string, number>>, by: Record<string, number>) =>
  Object.fromEntries(Object.entries(values).map(([name, at]) => [name, at + (by[name] ?? 0)]));

export const biased =
  (by: Record<string, number>): Fault =>
  (result) => ({ ...result, estimate: moved(result.estimate, by) });

/** The study with the library's estimator, and then as it would be if that had a fault. */
export async function studied(
  { model, population }: PaperProblem,
  design: Omit<Study, "name" | "model" | "population">,
): Promise<{ right: StudyResult; wrong: (fault: Fault) => Promise<StudyResult> }> {
  const run = () => runStudy({ name: "Test", model, population, ...design }, { workers: 1 });
  const spy = vi.mocked(fit).mockClear();
  const right = await run();
  const results = spy.mock.settledResults.map(({ value }) => value as FitResult);
  const wrong = (fault: Fault) => {
    for (const result of results) spy.mockImplementationOnce(async () => fault(result) as never);
    return run();
  };
  return { right, wrong };
}

/** The first word of each verdict. */
export const verdicts = (claims: readonly Claim[]) =>
  claims.map((claim) => verdictOf(claim).split(":")[0]);

export function verdictOn(claims: readonly Claim[], text: string): string {
  const found = claims.filter(({ claim }) => claim.includes(text));
  if (found.length !== 1) throw new Error(`${found.length} claims have "${text}".`);
  return verdicts(found)[0];
}
