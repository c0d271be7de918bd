/**
 * Exported models have sides such as 8.9e-16, which rounding left of a zero. Taken at their word they
 * can contradict each other, and they say nothing of the solution's size.
 */
import { maxAbs, range, type Vector, zeros } from "../../support/vector";
import { rowSize, type SparseQp } from "./program";
import { RESIDUE } from "./settings";

/** The program with zeros for the sides and bounds that may be residues. Nothing if it has none. */
export function withoutResidues(qp: SparseQp): SparseQp | undefined {
  let found = false;
  const cleared = (side: number, coefficient: number): number => {
    if (side === 0 || Math.abs(side) > RESIDUE.suspect * coefficient) return side;
    found = true;
    return 0;
  };
  const rows = qp.rows.map((row) => ({ ...row, bound: cleared(row.bound, maxAbs(row.value)) }));
  const [lower, upper] = [qp.lower, qp.upper].map((side) => side.map((bound) => cleared(bound, 1)));
  return found ? { ...qp, rows, lower, upper } : undefined;
}

/** For each variable, the size in its unit of the largest that constraints link it with. */
function linkedSizes({ rows }: SparseQp, x: Vector, units: Vector): Vector {
  const parent = range(x.length);
  const root = (from: number): number => {
    let j = from;
    while (parent[j] !== j) j = parent[j] = parent[parent[j]];
    return j;
  };
  for (const { index } of rows) for (const j of index) parent[root(j)] = root(index[0]);
  const largest = zeros(x.length);
  x.forEach((at, j) => (largest[root(j)] = Math.max(largest[root(j)], Math.abs(at) / units[j])));
  return units.map((unit, j) => unit * largest[root(j)]);
}

/** Whether all that was cleared is rounding error beside the solution x. */
export function wereResidues(qp: SparseQp, cleared: SparseQp, x: Vector, units: Vector): boolean {
  const sizes = linkedSizes(qp, x, units);
  const isSmall = (given: number, used: number, size: number): boolean =>
    given === used || Math.abs(given) <= RESIDUE.share * size;
  return (
    qp.rows.every((row, i) => isSmall(row.bound, cleared.rows[i].bound, rowSize(row, sizes))) &&
    sizes.every(
      (size, j) =>
        isSmall(qp.lower[j], cleared.lower[j], size) || (x[j] >= qp.lower[j] && x[j] > 0),
    ) &&
    sizes.every(
      (size, j) =>
        isSmall(qp.upper[j], cleared.upper[j], size) || (x[j] <= qp.upper[j] && x[j] < 0),
    )
  );
}
