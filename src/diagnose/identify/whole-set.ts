/** Algorithm 1 without data: a search for a witness, and where there is none, a proof of that. */
import { Panel } from "../../estimate/data/panel";
import { sharedSet } from "../../estimate/responses/shared-set";
import { coverEfficientSet } from "../../forward/sets/frontier";
import { deciderOf, instanceOf } from "../../forward/solve";
import { equalWeights } from "../../forward/weights";
import type { Model, Values } from "../../model/spec";
import { InputError } from "../../support/errors";
import { checkKeys, checkNumber, checkSeed } from "../../support/options";
import { evenIndices } from "../../support/statistics";
import { runTask, type TaskOptions } from "../../support/task";
import type { IdentifiabilityTest } from "../findings";
import { proveIdentifiable } from "./proof";
import { findWitness } from "./witness";

export interface IdentifiabilityOptions<U extends string = string> extends TaskOptions {
  /** The estimate to test. */
  readonly unknowns: Values<U>;
  /** A value for each input. The test is of the efficient set there. */
  readonly inputs?: Values;
  /** How many efficient points have to stay efficient. Default 200. */
  readonly points?: number;
  /** Seconds for the proof, which is tried if no witness is found. Default 10; 0 skips it. */
  readonly timeLimit?: number;
  readonly seed?: number;
}

/** Algorithm 1 on the whole efficient set, without data. `identify` runs it where the data lie. */
export async function testIdentifiability<U extends string>(
  model: Model<string, U>,
  options: IdentifiabilityOptions<U>,
): Promise<IdentifiabilityTest<U>> {
  const known = ["unknowns", "inputs", "points", "timeLimit", "seed", "signal", "onProgress"];
  checkKeys("the options of testIdentifiability", options ?? {}, known);
  const instance = instanceOf(model, options?.unknowns, options?.inputs);
  const { problem, positions } = instance;
  if (problem.objectives.length === 1) {
    throw new InputError(
      "testIdentifiability needs an efficient set, and a model with one objective has a single " +
        "decision. Fit some rows, real or simulated, and run identify.",
    );
  }
  const count = checkNumber("points", options.points ?? 200, { integer: true, min: 2 });
  const timeLimit = checkNumber("timeLimit", options.timeLimit ?? 10, { min: 0 });
  const seed = checkSeed(options.seed);
  const balanced = problem.userWeights(equalWeights(problem.objectives.length));
  deciderOf(model, options.unknowns, options.inputs).decide(balanced);
  return runTask("Testing identifiability", options, async (task) => {
    const cover = await coverEfficientSet(instance, 100, task);
    const chosen = [0, ...evenIndices(cover.length, count - 2), cover.length - 1];
    const points = Panel.of(chosen.map((i) => problem.observedPart(cover[i].x)));
    const weights = chosen.map((i) => cover[i].weights);
    const found = await findWitness(
      {
        response: sharedSet(problem, points),
        positions,
        points,
        weights,
        leads: [],
        unit: problem.frame.scale[0],
        seed,
      },
      task,
    );
    const decisions = chosen.map((i) => cover[i].x);
    const certificate =
      found.zTest === 0 &&
      timeLimit > 0 &&
      (await proveIdentifiable(instance, decisions, timeLimit, task));
    return {
      kind: "identifiability-test",
      ...found,
      ...(certificate && { certificate }),
    } as IdentifiabilityTest<U>;
  });
}
