/** Very unequal weights, as ratios on a logarithmic axis. */
import type { SupportPoint } from "../../../estimate/result";
import { clamp } from "../../../support/vector";
import { shortened } from "../../format";
import { type Portion, quantileOf, type Ratio, type Ratios } from "../../facts/ratios";
import type { Extent } from "../drawing/axis";
import { evenEdges, steps } from "../data/histogram";
import type { Layer, Panel } from "../drawing/panel";
import { type Cell, densities, ownedCells, type Share } from "./weight-density";

/** The axis holds all but this share of the people on each side, */
const LEFT_OUT = 0.02;
/** and goes on for this share of its length, or of a decade if that is more. */
const MARGIN = 0.25;
/** Few enough that each bin holds several of the mixture's points. */
const BINS = 16;

/** Makes a panel's layers from the outlines of its shares. */
type Drawing = (outline: (share: Share) => Layer["points"]) => Layer[];

function decadesOf({ fitted, mixture, median }: Ratio): Extent {
  const positive = (mixture ?? fitted).filter(({ value }) => value > 0);
  const [low, high] = [LEFT_OUT, 1 - LEFT_OUT].map((level) =>
    Math.log10(quantileOf(positive, level) || median),
  );
  const margin = MARGIN * Math.max(high - low, 1);
  return [low - margin, high + margin];
}

/**
 * The percentage of people in each bin. Those beyond the axis count in its end bins. A lattice's
 * ratios bunch at simple fractions, which would draw spikes, so each is spread a bin to either side.
 */
function percentages(
  portions: readonly Portion[],
  [low, high]: Extent,
  onLattice: boolean,
): number[] {
  const points = portions.map(({ value, share }) => ({
    weights: [clamp((Math.log10(value) - low) / (high - low), 0, 1)],
    decision: [],
    mass: share,
    nearest: share,
  }));
  const spread = ({ weights: [at], mass, nearest }: SupportPoint): Cell => ({
    from: Math.max(at - 1 / BINS, 0),
    to: Math.min(at + 1 / BINS, 1),
    mass,
    nearest,
  });
  const cells = onLattice ? points.map(spread) : ownedCells(points);
  return densities(cells, "mass", evenEdges([0, 1], BINS)).map((density) => (100 * density) / BINS);
}

export function ratioPanels({ reference, others }: Ratios, draw: Drawing): Panel[] {
  return Array.from(others, ([name, ratio]) => {
    const decades = decadesOf(ratio);
    const edges = evenEdges(decades, BINS).map((decade) => 10 ** decade);
    const portions = { nearest: ratio.fitted, mass: ratio.mixture ?? [] };
    const label = `Weight on ${shortened(name, 12)} ÷ on ${shortened(reference, 12)}`;
    return {
      x: { label, log: true, domain: [edges[0], edges[BINS]] },
      y: { label: "People, %" },
      layers: draw((share) =>
        steps(edges, percentages(portions[share], decades, share === "mass" && others.size > 1)),
      ),
    };
  });
}
