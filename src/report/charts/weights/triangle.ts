/** Three weights that add up to one, as a point in a triangle. */
import type { SupportPoint } from "../../../estimate/result";
import { lattice } from "../../../forward/weights";
import { clamp, minBy, squaredDistance, sum } from "../../../support/vector";
import { shortened } from "../../format";
import type { Layer, Panel } from "../drawing/panel";
import { BLUE, GREY, ORANGE } from "../drawing/theme";
import type { Point } from "../drawing/thinning";
import type { Share } from "./weight-density";

const STEPS = 12;
const HEIGHT = Math.sqrt(3) / 2;

export const TIED = "Same decision";

function place(weights: readonly number[]): Point {
  return [weights[1] + weights[2] / 2, weights[2] * HEIGHT];
}

function triangle(names: readonly string[], layers: readonly Layer[]): Panel {
  const outline = [place([1, 0, 0]), place([0, 1, 0]), place([0, 0, 1]), place([1, 0, 0])];
  return {
    x: { label: "", domain: [-0.12, 1.12], hidden: true },
    y: { label: "", domain: [-0.12, HEIGHT + 0.12], hidden: true },
    equalAxes: true,
    layers: [{ mark: "line", points: outline, colour: GREY, thickness: 1 }, ...layers],
    labels: names.map((name, l) => {
      const [x, y] = outline[l];
      return { x, y: y + (l < 2 ? -0.02 : 0.02), text: shortened(name, 16), below: l < 2 };
    }),
  };
}

/** Shares on the chart's own lattice. Moving each to its nearest node would draw moiré. */
function smoothed(support: readonly SupportPoint[], share: Share, nodes: Point[]): number[] {
  const spacing = Math.max(1 / STEPS, 1 / Math.sqrt(2 * support.length));
  const shares = nodes.map(() => 0);
  for (const point of support) {
    if (!(point[share] > 0)) continue;
    const at = place(point.weights);
    const pulls = nodes.map((node) => Math.exp(-squaredDistance(at, node) / (0.5 * spacing ** 2)));
    const total = sum(pulls);
    pulls.forEach((pull, k) => (shares[k] += (point[share] * pull) / total));
  }
  return shares;
}

/** One triangle for each share, with circles on one scale. `pixels` is a panel's height. */
export function trianglePanels(
  support: readonly SupportPoint[],
  names: readonly string[],
  shown: readonly (readonly [Share, string])[],
  pixels: number,
): Panel[] {
  const nodes = lattice(3, STEPS).map(place);
  const ties = new Map<number | undefined, number>();
  for (const { sameDecision } of support) ties.set(sameDecision, (ties.get(sameDecision) ?? 0) + 1);
  const tied = nodes.map((node) => {
    const { sameDecision } = minBy(support, ({ weights }) => squaredDistance(place(weights), node));
    return sameDecision !== undefined && ties.get(sameDecision) !== 1;
  });
  const shares = shown.map(([share]) => smoothed(support, share, nodes));
  const largest = Math.max(...shares.flat());
  const fullSize = (pixels / STEPS) ** 2;
  return shown.map(([, title], s) => {
    const circles = (ofTies: boolean): Point[] =>
      nodes.flatMap((node, k) => {
        const size = Math.round(fullSize * clamp(shares[s][k] / largest, 0, 1));
        return tied[k] === ofTies && size >= 2
          ? [[...node, size, Number(shares[s][k].toFixed(3))]]
          : [];
      });
    const layers: Layer[] = [
      { mark: "bubbles", points: circles(false), colour: BLUE },
      { name: TIED, mark: "bubbles", points: circles(true), colour: ORANGE },
    ];
    return { title, ...triangle(names, layers) };
  });
}

/** A dot for each vector of weights. */
export function dottedTriangle(
  weights: readonly (readonly number[])[],
  names: readonly string[],
): Panel {
  return triangle(names, [
    { mark: "points", points: weights.map(place), colour: BLUE, faint: true },
  ]);
}
