/** Nearest centres as a product: the nearest c to a row x has the top score 2 x·c - |c|². */
import { maxAbs, range } from "../support/vector";
import { LANES, type Product, type Scores, widthFor } from "./backends/scores";
import { type Assignment, distanceBetween, extentsOf, type Points, pointsOf } from "./points";

/** A ball around the centres as the unit ball, in which float32 keeps its seven digits. */
interface UnitFrame {
  readonly middle: Float64Array;
  readonly radius: number;
}

function unitFrame(centres: Points): UnitFrame {
  const middle = Float64Array.from(extentsOf(centres), ({ low, high }) => (low + high) / 2);
  const origin = pointsOf([middle]);
  const squares = range(centres.count).map((k) => distanceBetween(centres, k, origin, 0));
  const radius = Math.sqrt(maxAbs(squares));
  // Beyond these, squares underflow or overflow. In a far larger ball all scores tie, and float64 decides.
  if (radius < 1e-100) return { middle, radius: 1 };
  return { middle, radius: radius < 1e100 ? radius : Infinity };
}

/**
 * Rows in the unit frame, each followed by a 1. Four at a time, which spares most of the loop's own
 * cost. Spare turns redo the last row.
 */
function toFloat32(values: Float64Array, { middle, radius }: UnitFrame, out: Float32Array): void {
  const dimension = middle.length;
  const scale = 1 / radius;
  const last = out.length / (dimension + 1) - 1;
  for (let a = 0; a <= last; a += 4) {
    const b = Math.min(a + 1, last);
    const c = Math.min(a + 2, last);
    const d = Math.min(a + 3, last);
    let j = 0;
    for (; j < dimension; j++) {
      const centre = middle[j];
      out[a * dimension + a + j] = (values[a * dimension + j] - centre) * scale;
      out[b * dimension + b + j] = (values[b * dimension + j] - centre) * scale;
      out[c * dimension + c + j] = (values[c * dimension + j] - centre) * scale;
      out[d * dimension + d + j] = (values[d * dimension + j] - centre) * scale;
    }
    out[a * dimension + a + j] = out[b * dimension + b + j] = 1;
    out[c * dimension + c + j] = out[d * dimension + d + j] = 1;
  }
}

/** A column (2 c, -|c|²) for each centre. The lanes are filled up with columns that never lead. */
function columnsOf(centres: Points, frame: UnitFrame): Float32Array {
  const { dimension, count } = centres;
  const [terms, width] = [dimension + 1, widthFor(count)];
  const unit = new Float32Array(count * terms);
  toFloat32(centres.values, frame, unit);
  const columns = new Float32Array(terms * width).fill(-3e38, dimension * width);
  for (let k = 0; k < count; k++) {
    let square = 0;
    for (let j = 0; j < dimension; j++) {
      columns[j * width + k] = 2 * unit[k * terms + j];
      square += unit[k * terms + j] ** 2;
    }
    columns[dimension * width + k] = -square;
  }
  return columns;
}

/**
 * How far below the top score the nearest centre's can lie, for a row at this squared distance
 * from some centre, in the unit frame. The first term is twice the rounding bound of a float32 sum
 * of products, with |c| <= 1 and |x| <= 1 + distance. The second covers float64's own rounding,
 * which ties distinct centres when seen from afar. Further out, float32 may overflow.
 */
function doubt(dimension: number, square: number): number {
  if (!(square < 1e30)) return Infinity;
  return (dimension + 5) * (2 ** -23 * (3 + 2 * Math.sqrt(square)) + 2 ** -51 * square);
}

/** Takes each row's top float32 score, and settles in float64 whatever rounding leaves in doubt. */
function settle(
  points: Points,
  centres: Points,
  { radius }: UnitFrame,
  { from, rows, all, width, tops }: Scores,
  result: Assignment,
): void {
  const { count, dimension } = centres;
  const scale = 1 / (radius * radius);
  for (let row = 0; row < rows; row++) {
    const i = from + row;
    const lanes = row * LANES;
    const start = row * width;
    // Arithmetic in place of branches, which would be mispredicted several times a row.
    let leader = 0;
    for (let lane = 1; lane < LANES; lane++) {
      leader += (lane - leader) & -Number(tops[lanes + lane] > tops[lanes + leader]);
    }
    const top = tops[lanes + leader];
    let first = 0;
    for (let k = leader; k < count; k += LANES) {
      first += (k - first) & -Number(all[start + k] === top);
    }
    let nearest = first;
    let best = distanceBetween(points, i, centres, first);
    const floor = top - doubt(dimension, best * scale);
    let close = 0;
    for (let lane = 0; lane < LANES; lane++) close += Number(tops[lanes + lane] < floor) ^ 1;
    for (let k = leader; k < count; k += LANES) close += Number(all[start + k] < floor) ^ 1;
    // The leader was counted once in each loop.
    for (let k = 0; close !== 2 && k < count; k++) {
      if (all[start + k] < floor || k === first) continue;
      const distance = distanceBetween(points, i, centres, k);
      if (distance > best || (distance === best && k > nearest)) continue;
      best = distance;
      nearest = k;
    }
    result.index[i] = Number.isNaN(best) ? 0 : nearest;
    result.distance[i] = best;
  }
}

export function closeness(points: Points, centres: Points, result: Assignment): Product {
  const frame = unitFrame(centres);
  const { dimension, count, values } = points;
  return {
    rows: count,
    terms: dimension + 1,
    columns: columnsOf(centres, frame),
    write: (from, block) => toFloat32(values.subarray(from * dimension), frame, block),
    read: (scores) => settle(points, centres, frame, scores, result),
  };
}
