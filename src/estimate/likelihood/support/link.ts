/** Links each person to the atoms that could have made their rows, and keeps those atoms' decisions. */
import { leadingColumns } from "../../../nearest/leading";
import { pointsOf } from "../../../nearest/points";
import type { People } from "../../../support/people";
import type { Task } from "../../../support/task";
import { range, type Vector } from "../../../support/vector";
import type { Links } from "../masses";
import type { Noise } from "../noise/noise";
import { LIKELIHOOD } from "../settings";
import type { Atom } from "./atoms";
import type { Chooser, Slopes } from "./chooser";
import type { Seed, Support } from "./lay";

const { reach } = LIKELIHOOD;

export interface Linked extends Links {
  readonly people: Pick<People, "count" | "rowsOf">;
  /** Each link's first slot. A person's next row has the slot `stride` further on. */
  readonly slots: Int32Array;
  readonly stride: 0 | 1;
  /** Each slot's decision, and for each of its entries the slope in each free unknown. */
  readonly decisions: Float64Array;
  readonly slopes: Float64Array;
}

/** The links of some of the people. */
export function linksOf(linked: Linked, chosen: readonly number[]): Linked {
  const { starts, people } = linked;
  const links = chosen.flatMap((i) => range(starts[i + 1] - starts[i]).map((e) => starts[i] + e));
  const own = new Int32Array(chosen.length + 1);
  chosen.forEach((i, at) => (own[at + 1] = own[at] + starts[i + 1] - starts[i]));
  return {
    ...linked,
    people: { count: chosen.length, rowsOf: (at) => people.rowsOf(chosen[at]) },
    starts: own,
    atoms: Int32Array.from(links, (e) => linked.atoms[e]),
    slots: Int32Array.from(links, (e) => linked.slots[e]),
  };
}

/** Appends a decision's slopes, as they are while its atom follows the unknowns. */
function pushSlopes({ byTrait, byUnknown }: Slopes, { follow }: Atom, slopes: Vector): void {
  for (let c = 0; c < byTrait[0].length; c++) {
    for (let k = 0; k < follow.length; k++) {
      let slope = byUnknown[k][c];
      for (let a = 0; a < byTrait.length; a++) slope += follow[k][a] * byTrait[a][c];
      slopes.push(slope);
    }
  }
}

/**
 * For people who all face one problem. Up to a constant, the logarithm of a normal density is a sum of
 * products of what is the person's and what is the decision's, so all pairs are one matrix product.
 */
export async function linkToDecisions(
  decisions: readonly Vector[],
  noise: Noise,
  people: People,
  task: Task,
): Promise<Linked> {
  const { values, dimension: n, gauges } = noise.readings;
  const inLogs = noise.form.kind === "log-normal";
  const standardized = (c: number, value: number): number => {
    const { centre, spread } = gauges.variables[c];
    return inLogs
      ? noise.whitened(0, c, value) - noise.whitened(0, c, centre)
      : (value - centre) / (spread || 1);
  };
  const terms = decisions.map((x) =>
    range(n).flatMap((c) => {
      const sd = inLogs ? 1 : noise.spread(0, c, x[c]) / (gauges.variables[c].spread || 1);
      const z = standardized(c, x[c]) / sd;
      return [-0.5 * z * z - Math.log(sd), z / sd, -0.5 / (sd * sd)];
    }),
  );
  const features = new Float64Array(people.count * 3 * n);
  people.ofRow.forEach((person, row) => {
    for (let c = 0, at = person * 3 * n; c < n; c++, at += 3) {
      const y = standardized(c, values[row * n + c]);
      if (Number.isNaN(y)) continue;
      features[at]++;
      features[at + 1] += y;
      features[at + 2] += y * y;
    }
  });
  const points = { count: people.count, dimension: 3 * n, values: features };
  const { starts, columns } = await leadingColumns(points, pointsOf(terms), reach, task);
  return {
    people,
    starts,
    atoms: columns,
    atomCount: decisions.length,
    slots: columns,
    stride: 0,
    decisions: pointsOf(decisions).values,
    slopes: new Float64Array(),
  };
}

async function linkOnSharedSet(
  { atoms }: Support,
  noise: Noise,
  people: People,
  task: Task,
): Promise<Linked> {
  const slopes: Vector = [];
  for (const atom of atoms) pushSlopes(atom.slopes, atom, slopes);
  const decisions = atoms.map(({ decision }) => decision);
  const linked = await linkToDecisions(decisions, noise, people, task);
  return { ...linked, slopes: Float64Array.from(slopes) };
}

/** Each person's search spreads from their seed through the neighbouring atoms, while those fit. */
async function linkOwnProblems(
  support: Support,
  chooser: Chooser,
  noise: Noise,
  { people, seeds }: { readonly people: People; readonly seeds: readonly Seed[] },
  task: Task,
): Promise<Linked | undefined> {
  const n = noise.readings.dimension;
  const starts = new Int32Array(people.count + 1);
  const [atoms, slots, decisions, slopes]: number[][] = [[], [], [], []];
  for (let person = 0; person < people.count; person++) {
    const rows = people.rowsOf(person);
    const pending = new Set([support.nearSeed(seeds[person])]);
    const tried: { k: number; log: number; x: Float64Array; moves: Vector }[] = [];
    let best = -Infinity;
    for (const k of pending) {
      const atom = support.atoms[k];
      const [x, moves]: [Float64Array, Vector] = [new Float64Array(rows.length * n), []];
      const isSolved = rows.every((row, i) => {
        const decision = chooser.decide(atom.traits, row);
        if (decision) x.set(decision, i * n);
        if (decision && atom.follow.length > 0) pushSlopes(chooser.slopes(), atom, moves);
        return decision;
      });
      const density = noise.around(x);
      const log = rows.reduce((total, row, i) => total + density.log(row, i), 0);
      if (isSolved) best = Math.max(best, log);
      if (isSolved) tried.push({ k, log, x, moves });
      if (isSolved ? log >= best - reach : pending.size === 1)
        for (const next of support.neighboursOf(k)) pending.add(next);
      if (task.due) await task.pause();
    }
    if (!(best > -Infinity)) return undefined;
    for (const { k, x, moves } of tried.filter(({ log }) => log >= best - reach)) {
      atoms.push(k);
      slots.push(decisions.length / n);
      for (const entry of x) decisions.push(entry);
      for (const entry of moves) slopes.push(entry);
    }
    starts[person + 1] = atoms.length;
  }
  return {
    people,
    starts,
    atoms: Int32Array.from(atoms),
    atomCount: support.atoms.length,
    slots: Int32Array.from(slots),
    stride: 1,
    decisions: Float64Array.from(decisions),
    slopes: Float64Array.from(slopes),
  };
}

/** Nothing if somebody has no decision at any atom near them. */
export function link(
  support: Support,
  chooser: Chooser,
  noise: Noise,
  crowd: { readonly people: People; readonly seeds: readonly Seed[] },
  task: Task,
): Promise<Linked | undefined> {
  return noise.readings.rows.source.circumstances?.inputs.length
    ? linkOwnProblems(support, chooser, noise, crowd, task)
    : linkOnSharedSet(support, noise, crowd.people, task);
}
