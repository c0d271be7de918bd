/**
 * Recognizes a program that only splits totals over routes, and proposes its optimum. Each row of such
 * a program is an equality that either fixes the sum of one trip's routes, or ties a variable of its
 * own, a link's load, to the sum of some routes. The objective is a sum of functions of one load each.
 */
import { clamp, type Vector, zeros } from "../../support/vector";
import type { Triplets } from "../kkt-pattern";
import type { SmoothProgram } from "../newton";
import type { Hint, LinearConstraint, Polyhedron } from "../program";
import type { Marginals } from "./detours";
import type { Route } from "./forks";
import { lengthOf, rescale, Router, type Trip } from "./router";
import { ROUTING } from "./settings";

type Costs = Pick<SmoothProgram, "lower" | "upper" | "gradient" | "hessian">;

/** A row, and the positions in it of its load, or -1, and of one of its routes, or -1. */
interface RowRole {
  readonly row: number;
  readonly load: number;
  readonly route: number;
}

/** A load's variable is `offset` + `rate` times the flow on the link. */
interface Tie {
  readonly variable: number;
  readonly offset: number;
  readonly rate: number;
}

export class RoutedProgram {
  /** `routes` has the links of each variable, and `units` the flow that one unit of it stands for. */
  private constructor(
    private readonly links: readonly RowRole[],
    private readonly trips: readonly RowRole[],
    private readonly routes: readonly Route[],
    private readonly units: Vector,
  ) {}

  /** Nothing if the program has another form. The objective has the variables `costed`, and a Hessian of this pattern. */
  static of(
    { rows, lower, upper }: Polyhedron,
    costed: ReadonlySet<number>,
    hessian: Triplets,
    units: Vector,
  ): RoutedProgram | undefined {
    if (hessian.i.some((i, k) => i !== hessian.j[k])) return undefined;
    const uses = zeros(lower.length);
    for (const { index } of rows) for (const j of index) uses[j]++;
    const isLoad = (j: number): boolean => uses[j] === 1;
    const [links, trips]: RowRole[][] = [[], []];
    const routes = lower.map((): number[] => []);
    const tripCounts = zeros(lower.length);
    for (const [row, { index, value, equality }] of rows.entries()) {
      const load = index.findIndex(isLoad);
      const route = index.findIndex((j) => !isLoad(j));
      if (!equality || index.length === 0) return undefined;
      const perFlow = value[route] / units[index[route]];
      for (const [k, j] of index.entries()) {
        if (k === load) continue;
        const isAlike = Math.abs(value[k] / (units[j] * perFlow) - 1) <= ROUTING.rounding;
        const isRoute = !isLoad(j) && !costed.has(j) && lower[j] > -Infinity;
        if (!isAlike || !isRoute || upper[j] < Infinity) return undefined;
        if (load < 0) tripCounts[j]++;
        else routes[j].push(links.length);
      }
      (load < 0 ? trips : links).push({ row, load, route });
    }
    const isWhole = tripCounts.every((count, j) => count === 1 || isLoad(j));
    return isWhole && trips.length > 0 ? new RoutedProgram(links, trips, routes, units) : undefined;
  }

  /** The optimum if the loads' bounds do not bind, to be verified. `start` is a similar program's. */
  propose(program: Costs, rows: readonly LinearConstraint[], start?: Vector): Hint {
    const { lower, upper } = program;
    const { units } = this;
    const ties = this.links.map((role) => this.tieOf(rows[role.row], role, lower));
    const trips = this.trips.map(({ row }): Trip => {
      const { index } = rows[row];
      const flows = index.map((j) => (start ? units[j] * Math.max(start[j] - lower[j], 0) : 0));
      const trip = { routes: index.map((j) => this.routes[j]), flows };
      rescale(trip, Math.max(sideOf(rows[row], lower, -1) / this.perFlow(rows[row], 0), 0));
      return trip;
    });
    const x = lower.slice();
    const multipliers = zeros(rows.length);
    const router = new Router(ties.length, trips, (loads) => {
      ties.forEach(({ variable: j, offset, rate }, a) => {
        x[j] = clamp(offset + rate * loads[a], lower[j], upper[j]);
      });
      return marginalsAt(program, x, multipliers, ties);
    });
    router.solve(ROUTING.finalExcess);

    const active = [...rows.map(() => 1), ...x.map((at, j) => (at > lower[j] ? 0 : -1))];
    const gradient = program.gradient(x);
    this.links.forEach(({ row, load }, a) => {
      multipliers[row] = -gradient[ties[a].variable] / rows[row].value[load];
    });
    trips.forEach(({ routes, flows }, k) => {
      const { row } = this.trips[k];
      const lengths = routes.map((route) => lengthOf(route, router.marginals.slopes));
      const cheapest = lengths.indexOf(lengths.reduce((a, b) => Math.min(a, b)));
      multipliers[row] = -lengths[cheapest] / this.perFlow(rows[row], 0);
      // A trip without demand keeps the route free that its first traveller would take.
      const isEmpty = flows.every((flow) => flow === 0);
      rows[row].index.forEach((j, r) => {
        if (flows[r] === 0 && !(isEmpty && r === cheapest)) return;
        x[j] += flows[r] / units[j];
        active[rows.length + j] = 0;
        for (const a of routes[r]) active[rows.length + ties[a].variable] = 0;
      });
    });
    return { x, multipliers, active };
  }

  private perFlow({ index, value }: LinearConstraint, route: number): number {
    return route < 0 ? 0 : value[route] / this.units[index[route]];
  }

  private tieOf(row: LinearConstraint, { load, route }: RowRole, lower: Vector): Tie {
    const variable = row.index[load];
    const offset = sideOf(row, lower, load) / row.value[load];
    const isBound = Math.abs(offset / lower[variable] - 1) <= ROUTING.rounding;
    const rate = -this.perFlow(row, route) / row.value[load];
    return { variable, offset: isBound ? lower[variable] : offset, rate };
  }
}

/** What a row's side leaves for its load, or for its flows, when all its routes are empty. */
function sideOf({ index, value, bound }: LinearConstraint, lower: Vector, load: number): number {
  let side = bound;
  for (let k = 0; k < index.length; k++) if (k !== load) side -= value[k] * lower[index[k]];
  return side;
}

function marginalsAt(
  program: Costs,
  x: Vector,
  multipliers: Vector,
  ties: readonly Tie[],
): Marginals {
  const gradient = program.gradient(x);
  const hessian = program.hessian(x, multipliers);
  const curvatures = zeros(x.length);
  hessian.i.forEach((j, k) => (curvatures[j] += hessian.value[k]));
  const [slopes, bends] = [new Float64Array(ties.length), new Float64Array(ties.length)];
  ties.forEach(({ variable, rate }, a) => {
    slopes[a] = rate * gradient[variable];
    // An infinite curvature, as of v^1.5 at 0, would keep a link empty for good.
    bends[a] = curvatures[variable] < Infinity ? rate * rate * curvatures[variable] : 0;
  });
  return { slopes, bends };
}
