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

/** Writes a decision's slopes from `at` on, as they are while its atom follows the unknowns. */
function writeSlopes(
  { byTrait, byUnknown }: Slopes,
  { follow }: Atom,
  slopes: Float64Array,
  at: number,
): void {
  for (let c = 0; c < byTrait[0].length; c++) {
    for (let k = 0; k < follow.length; k++) {
      let slope = byUnknown[k][c];
      for (let a = 0; a < byTrait.length; a++) slope += follow[k][a] * byTrait[a][c];
      slopes[at++] = slope;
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
  const each = noise.readings.dimension * atoms[0].follow.length;
  const slopes = new Float64Array(atoms.length * each);
  atoms.forEach((atom, k) => writeSlopes(atom.slopes, atom, slopes, k * each));
  const decisions = atoms.map(({ decision }) => decision);
  return { ...(await linkToDecisions(decisions, noise, people, task)), slopes };
}

/** The decisions and slopes of slots that are added one link at a time. */
class Slots {
  count = 0;
  decisions = new Float64Array();
  slopes = new Float64Array();

  constructor(
    private readonly noise: Noise,
    private readonly unknowns: number,
  ) {}

  /** Adds a slot for each row, and gives their log-density. It is -Infinity if one has no decision. */
  add(chooser: Chooser, atom: Atom, rows: Int32Array): number {
    const { dimension: n } = this.noise.readings;
    const first = this.count * n;
    this.count += rows.length;
    if (this.count * n > this.decisions.length) this.grow(2 * this.count * n);
    const { decisions, slopes, unknowns } = this;
    for (let i = 0, at = first; i < rows.length; i++, at += n) {
      const decision = chooser.decide(atom.traits, rows[i]);
      if (!decision) return -Infinity;
      for (let c = 0; c < n; c++) decisions[at + c] = decision[c];
      if (unknowns > 0) writeSlopes(chooser.slopes(), atom, slopes, at * unknowns);
    }
    const density = this.noise.around(decisions.subarray(first, this.count * n));
    let log = 0;
    for (let i = 0; i < rows.length; i++) log += density.log(rows[i], i);
    return log;
  }

  /** Adds a copy of so many slots that lie at or beyond the count. */
  keep(from: number, count: number): void {
    const { dimension: n } = this.noise.readings;
    const each = n * this.unknowns;
    this.decisions.copyWithin(this.count * n, from * n, (from + count) * n);
    this.slopes.copyWithin(this.count * each, from * each, (from + count) * each);
    this.count += count;
  }

  filled(): Pick<Linked, "decisions" | "slopes"> {
    const entries = this.count * this.noise.readings.dimension;
    return {
      decisions: this.decisions.slice(0, entries),
      slopes: this.slopes.slice(0, entries * this.unknowns),
    };
  }

  private grow(entries: number): void {
    const { decisions, slopes } = this;
    (this.decisions = new Float64Array(entries)).set(decisions);
    (this.slopes = new Float64Array(entries * this.unknowns)).set(slopes);
  }
}

/**
 * Each person's search spreads from their seed through the neighbouring atoms, while those fit. It
 * goes depth first, so that each solve starts from a neighbour's decision.
 */
async function linkOwnProblems(
  support: Support,
  chooser: Chooser,
  noise: Noise,
  { people, seeds }: { readonly people: People; readonly seeds: readonly Seed[] },
  task: Task,
): Promise<Linked | undefined> {
  const starts = new Int32Array(people.count + 1);
  const store = new Slots(noise, support.atoms[0].follow.length);
  const [atoms, slots]: number[][] = [[], []];
  for (let person = 0; person < people.count; person++) {
    const [rows, first] = [people.rowsOf(person), store.count];
    const seed = support.nearSeed(seeds[person]);
    const pending = [{ k: seed, lead: Infinity }];
    const tried = new Map<number, { slot: number; log: number }>();
    let best = -Infinity;
    for (let next = pending.pop(); next; next = pending.pop()) {
      const { k, lead } = next;
      if (tried.has(k) || lead < best - reach) continue;
      const slot = store.count;
      const log = store.add(chooser, support.atoms[k], rows);
      tried.set(k, { slot, log });
      best = Math.max(best, log);
      if (log > -Infinity ? log >= best - reach : k === seed) {
        const lead = log > -Infinity ? log : Infinity;
        for (const other of support.neighboursOf(k)) pending.push({ k: other, lead });
      }
      if (task.due) await task.pause();
    }
    if (!(best > -Infinity)) return undefined;
    store.count = first;
    for (const [k, { slot, log }] of tried) {
      if (!(log >= best - reach)) continue;
      atoms.push(k);
      slots.push(store.count);
      store.keep(slot, rows.length);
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
    ...store.filled(),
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
