/** From masses on unevenly spaced weights to densities that can be drawn. */
import type { SupportPoint } from "../../../estimate/result";
import { clamp, sum } from "../../../support/vector";
import type { Extent } from "../drawing/axis";
import { evenEdges } from "../data/histogram";

/** A stretch of one objective's weight, and the shares that are spread evenly over it. */
export interface Cell {
  readonly from: number;
  readonly to: number;
  readonly mass: number;
  readonly nearest: number;
  /** Whether its weights lead to one decision. */
  readonly tied?: boolean;
}

export type Share = "mass" | "nearest";

/**
 * Two objectives: each point owns the weights nearer to it than to its neighbours. Points that
 * lead to one decision pool their shares, since the data cannot say how to divide them.
 */
export function ownedCells(support: readonly SupportPoint[]): Cell[] {
  const points = [...support].sort((a, b) => a.weights[0] - b.weights[0]);
  const at = (i: number): number => points[clamp(i, 0, points.length - 1)].weights[0];
  const edge = (i: number, side: number): number => {
    // An end point reaches as far outwards as inwards.
    const gap = points[i + side] ? at(i + side) - at(i) : at(i) - at(i - side);
    return clamp(at(i) + gap / 2, 0, 1);
  };
  const cells: Cell[] = [];
  points.forEach(({ mass, nearest, sameDecision }, i) => {
    const [from, to] = [edge(i, -1), edge(i, 1)];
    const tied = sameDecision !== undefined && sameDecision === points[i - 1]?.sameDecision;
    const last = tied ? cells.pop() : undefined;
    if (!last) cells.push({ from, to, mass, nearest });
    else cells.push({ ...last, to, mass: last.mass + mass, nearest: last.nearest + nearest, tied });
  });
  return cells;
}

/** More objectives: each point's share is spread over a lattice step around its weight. */
export function marginalCells(support: readonly SupportPoint[], objective: number): Cell[] {
  const levels = new Set(support.map(({ weights }) => weights[objective].toFixed(6))).size;
  const half = 0.5 / clamp(levels - 1, 2, 20);
  return support.map(({ weights, mass, nearest }) => {
    const [from, to] = [-half, half].map((step) => clamp(weights[objective] + step, 0, 1));
    return { from, to, mass, nearest };
  });
}

/** All of [0, 1], unless nearly everybody is in a small part of it. `cells` are in order. */
export function occupiedRange(cells: readonly Cell[]): Extent {
  const firstOccupied = (ordered: readonly Cell[]): Cell => {
    let passed = 0;
    return ordered.find((cell) => (passed += cell.mass + cell.nearest) > 0.002) ?? ordered[0];
  };
  const [low, high] = [firstOccupied(cells).from, firstOccupied([...cells].reverse()).to];
  if (!(high - low < 0.4 && high > low)) return [0, 1];
  const margin = (high - low) / 4;
  return [Math.max(0, low - margin), Math.min(1, high + margin)];
}

/** Even bins, or the cells themselves where they are an even grid, which other bins would blur. */
export function binEdges(cells: readonly Cell[], [low, high]: Extent, bins: number): number[] {
  const inside = cells.filter(({ from, to }) => to > low && from < high);
  const widths = inside.slice(1, -1).flatMap(({ from, to, tied }) => (tied ? [] : to - from));
  const isGrid = widths.every((width) => Math.abs(width - widths[0]) < 1e-3 * widths[0]);
  if (!isGrid || widths.length < 3 || widths.length > 60) return evenEdges([low, high], bins);
  return [low, ...inside.slice(1).map(({ from }) => from), high];
}

export function densities(
  cells: readonly Cell[],
  share: Share,
  edges: readonly number[],
): number[] {
  const below = (edge: number, isLast: boolean): number =>
    sum(
      cells.map((cell) => {
        if (cell.to > cell.from) {
          return cell[share] * clamp((edge - cell.from) / (cell.to - cell.from), 0, 1);
        }
        return cell.from < edge || (isLast && cell.from === edge) ? cell[share] : 0;
      }),
    );
  const cumulative = edges.map((edge, i) => below(edge, i === edges.length - 1));
  return edges.slice(1).map((to, i) => (cumulative[i + 1] - cumulative[i]) / (to - edges[i]));
}
