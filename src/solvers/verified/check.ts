/**
 * The KKT conditions, each against the sizes of its own terms (Oettli and Prager, 1964). A point
 * with the residual r is the exact optimum of a program whose every coefficient is within the share
 * r of the given one. No unit, bound or other constraint enters that judgement.
 */
import { clamp, type Vector, zeros } from "../../support/vector";
import { KKT_TOLERANCE } from "../program";
import { addProduct, type ConvexProgram, type Local, type Point } from "./program";
import { CHECK } from "./settings";
import type { Units } from "./units";

/** The Lagrangian's gradient, without the bounds' terms. */
export interface Slopes {
  readonly slopes: Vector;
  readonly sizes: Vector;
}

export function slopesAt(
  { gradient, gradientSizes, rows }: Pick<Local, "gradient" | "gradientSizes" | "rows">,
  multipliers: Vector,
): Slopes {
  const [slopes, sizes] = [gradient.slice(), gradientSizes.slice()];
  for (let i = 0; i < rows.length; i++) {
    const { index, value } = rows[i];
    for (let k = 0; multipliers[i] !== 0 && k < index.length; k++) {
      const term = multipliers[i] * value[k];
      slopes[index[k]] += term;
      sizes[index[k]] += Math.abs(term);
    }
  }
  return { slopes, sizes };
}

export interface Judged extends Point {
  readonly residual: number;
  /** How many conditions are missed by more than the tolerance. */
  readonly misses: number;
}

/** How far the variables' last digits move each slope: much, beside the pole of a logarithm. */
function blurAt(program: ConvexProgram, { x, multipliers }: Point): Vector | undefined {
  if (!program.walls) return undefined;
  const sizes = zeros(x.length);
  addProduct(program.hessian(x, multipliers), x, zeros(x.length), sizes);
  return sizes.map((size) => (size < Infinity ? CHECK.lastDigits * size : 0));
}

function judged(program: ConvexProgram, local: Local, point: Point, blur?: Vector): Judged {
  const { lower, upper } = program;
  const { x, multipliers } = point;
  const { rows, values, valueSizes } = local;
  let [residual, misses] = [0, 0];
  const note = (miss: number, size: number): void => {
    if (miss <= 0) return;
    const share = miss < Infinity && size < Infinity ? miss / size : Infinity;
    residual = Math.max(residual, share);
    if (share > KKT_TOLERANCE) misses++;
  };
  for (let i = 0; i < rows.length; i++) {
    const tight = rows[i].equality || multipliers[i] !== 0;
    note(tight ? Math.abs(values[i]) : values[i], valueSizes[i]);
    if (!rows[i].equality) note(-multipliers[i], 0);
  }
  const { slopes, sizes } = slopesAt(local, multipliers);
  for (let j = 0; j < x.length; j++) {
    note(Math.max(lower[j] - x[j], x[j] - upper[j]), 0);
    if (slopes[j] > 0 ? x[j] === lower[j] : x[j] === upper[j]) continue;
    note(Math.abs(slopes[j]) - (blur?.[j] ?? 0), sizes[j]);
  }
  return { x, multipliers, residual, misses };
}

/** The residual of a point just as it is. */
export function residualAt(program: ConvexProgram, point: Point): number {
  const local = program.at(point.x);
  if (!local) return Infinity;
  const { residual } = judged(program, local, point);
  if (residual <= KKT_TOLERANCE || !program.walls) return residual;
  return judged(program, local, point, blurAt(program, point)).residual;
}

/** The vector, and its distinct versions with ever larger entries taken for zeros. */
function withoutDust(vector: Vector, unit: (k: number) => number): Vector[] {
  const versions = [vector];
  for (const share of CHECK.dust) {
    const last = versions[versions.length - 1];
    const isDust = (entry: number, k: number): boolean =>
      entry !== 0 && Math.abs(entry) < share * unit(k);
    if (last.some(isDust)) versions.push(last.map((entry, k) => (isDust(entry, k) ? 0 : entry)));
  }
  return versions;
}

/**
 * A sum whose terms should all be zero passes only if they are exactly so. This gives the best
 * version of the point with its smallest entries taken for zeros, each version judged in full.
 */
export function cleaned(program: ConvexProgram, point: Point, units: Units): Judged {
  const { lower, upper } = program;
  const blur = blurAt(program, point);
  const duals = withoutDust(point.multipliers, (i) => units.objective / units.rows[i]);
  let best: Judged = { ...point, residual: Infinity, misses: Infinity };
  for (const version of withoutDust(point.x, (j) => units.variables[j])) {
    const x = version.map((at, j) => clamp(at, lower[j], upper[j]));
    const local = program.at(x);
    if (!local) continue;
    for (const multipliers of duals) {
      const each = judged(program, local, { x, multipliers }, blur);
      const ties = each.misses === best.misses;
      const closer = each.misses === 0 && each.residual <= Math.max(best.residual, CHECK.rounding);
      if (ties ? closer : each.misses < best.misses) best = each;
    }
  }
  return best;
}
