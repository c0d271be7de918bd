/** Which constraints hold people back, and what more room is worth to them. */
import type { OwnModel } from "../../forward/verified/own-model";
import type { ParsedModel } from "../../model/parsed";
import { labelled } from "../../model/spec";
import { slopesAt } from "../../solvers/verified/check";
import type { Point } from "../../solvers/verified/program";
import { brief } from "../../support/errors";
import type { Task } from "../../support/task";
import { clamp, sum, type Vector } from "../../support/vector";
import { thinned } from "../crowd/crowd";
import type { Binding } from "../prediction";
import type { Setting } from "../scenario/setting";
import { EFFORT, LEAST_PULL } from "../settings";
import type { Case } from "./cases";

interface Held {
  readonly mass: number;
  readonly weights: Vector;
  /** By how much one more unit of room would lower the weighted sum of the objectives. */
  readonly price: number;
}

/** The price of each constraint and bound that binds at this optimum, by name. */
function pricesAt(own: OwnModel, weights: Vector, optimum: Point): Map<string, number> {
  const { model, lower, upper } = own;
  const { multipliers } = optimum;
  // An optimum that was put on a pole has its slopes just short of it.
  const x = optimum.x.map((at, j) => clamp(at, lower[j], upper[j]));
  const local = own.program(weights).at(x);
  if (!local) throw new Error("A verified optimum lies outside its functions' domain.");
  const { slopes, sizes } = slopesAt(local, multipliers);
  const prices = new Map<string, number>();
  model.constraints.forEach(({ name, isHelper, equality }, i) => {
    const { index, value } = local.rows[i];
    const pulls = index.some((j, k) => Math.abs(multipliers[i] * value[k]) > LEAST_PULL * sizes[j]);
    if (!isHelper && (pulls || equality)) prices.set(name, multipliers[i]);
  });
  model.variableNames.forEach((name, j) => {
    const [bound, stop, sign] =
      slopes[j] > 0 ? [model.lower[j], lower[j], ">="] : [model.upper[j], upper[j], "<="];
    // A pole that keeps the variable from its bound is no bound that could be moved.
    const isAtBound = x[j] === stop && (stop === bound || optimum.x[j] === bound);
    if (isAtBound && Math.abs(slopes[j]) > LEAST_PULL * sizes[j])
      prices.set(`${name} ${sign} ${brief(bound)}`, Math.abs(slopes[j]));
  });
  return prices;
}

function median(held: readonly Held[], valueOf: (each: Held) => number): number {
  const sorted = held.toSorted((a, b) => valueOf(a) - valueOf(b));
  let rest = sum(held.map(({ mass }) => mass)) / 2;
  return valueOf(sorted.find(({ mass }) => (rest -= mass) <= 0) ?? sorted[0]);
}

function worthOf({ objectiveNames }: ParsedModel, held: readonly Held[]): Binding["worth"] {
  const medians = objectiveNames.map((_, l) => median(held, (own) => own.price / own.weights[l]));
  return labelled(objectiveNames, medians);
}

export async function bindingIn(
  setting: Setting,
  cases: readonly Case[],
  task: Task,
): Promise<Binding[]> {
  const feasible = cases.filter(({ quantities }) => quantities);
  const byName = new Map<string, Held[]>();
  let total = 0;
  for (const { member, row, mass: whole } of thinned(feasible, EFFORT.priced)) {
    for (const { weights, share } of member.parts) {
      const [traits, mass] = [{ weights, theta: member.theta }, whole * share];
      const x = setting.decide(traits, row);
      const verifier = setting.verifier(traits, row);
      const optimum = verifier.verdict(weights, x && { x, multipliers: [] });
      if (optimum.status !== "optimal") throw setting.errorOf(traits, row, optimum);
      for (const [name, price] of pricesAt(verifier.own, weights, optimum)) {
        if (!byName.has(name)) byName.set(name, []);
        byName.get(name)?.push({ mass, weights, price });
      }
      total += mass;
    }
    if (task.due) await task.pause();
  }
  return Array.from(byName, ([name, held]) => ({
    name,
    share: sum(held.map(({ mass }) => mass)) / total,
    worth: worthOf(setting.model, held),
  })).sort((a, b) => b.share - a.share);
}
