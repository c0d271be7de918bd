import type { FitResult, GroupPreferences, Preferences } from "../../../estimate/result";
import { objectiveNamesOf } from "../../../model/outline";
import { listNames } from "../../../support/errors";
import { clamp } from "../../../support/vector";
import { NO_PREFERENCES } from "../../summaries/findings";
import { checkKind } from "../../kinds";
import { type Ratios, ratiosOf } from "../../facts/ratios";
import { fitsNearestPoints } from "../../facts/shape";
import type { Chart } from "../../view";
import { extent } from "../drawing/axis";
import { figure, pointsEach } from "../drawing/figure";
import { fittedWeights, NOISE_INCLUDED } from "./fitted-weights";
import { evenEdges, steps } from "../data/histogram";
import { FULL, type Layer, type Panel, type Size } from "../drawing/panel";
import { BLUE, GREY, ORANGE, PALETTE } from "../drawing/theme";
import { checkTradeOff } from "../data/trade-off";
import { TIED, trianglePanels } from "./triangle";
import {
  binEdges,
  type Cell,
  densities,
  marginalCells,
  occupiedRange,
  ownedCells,
  type Share,
} from "./weight-density";
import { ratioPanels } from "./weight-ratios";

const MIXTURE = "Noise taken out";
const NEAREST = "Nearest points";
const MOST_GROUPS = 12;

/** The histogram and the mixture's density. */
function densityLayers(
  { method }: Preferences,
  outline: (share: Share) => Layer["points"],
  base = 0,
): Layer[] {
  const histogram = outline("nearest");
  const nearest: Layer = { name: NEAREST, mark: "area", points: histogram, colour: GREY, base };
  if (method === "nearest") return [{ ...nearest, colour: BLUE }];
  const points = outline("mass");
  return [nearest, { name: MIXTURE, mark: "line", points, colour: BLUE }];
}

function linePanel(preferences: Preferences, name: string, rowCount: number): Panel {
  const cells = ownedCells(preferences.support);
  const domain = occupiedRange(cells);
  const edges = binEdges(cells, domain, clamp(Math.round(2 * Math.cbrt(rowCount)), 10, 40));
  const layers = densityLayers(preferences, (share) =>
    steps(edges, densities(cells, share, edges)),
  );
  const top = 1.05 * extent(layers.flatMap(({ points }) => points.map(([, y]) => y)))[1] || 1;
  // A hair between neighbouring bands shows where one decision gives way to the next.
  const hair = (domain[1] - domain[0]) / 600;
  const bands = cells
    .filter(({ tied }) => tied)
    .map(({ from, to }) => [
      Math.max(from, domain[0]) + hair,
      top,
      Math.min(to, domain[1]) - hair,
      0,
    ])
    .filter(([from, , to]) => to > from);
  return {
    x: { label: `Weight on ${name}`, domain },
    y: { label: "Density", domain: [0, top] },
    layers: [{ name: TIED, mark: "boxes", points: bands, colour: ORANGE, faint: true }, ...layers],
  };
}

/** Many objectives: each weight's own distribution, one above the other. */
function marginalsPanel(preferences: Preferences, names: readonly string[]): Panel {
  const edges = evenEdges([0, 1], 20);
  const layers = names.flatMap((_, l) => {
    const cells: Cell[] = marginalCells(preferences.support, l);
    const [mass, nearest] = [densities(cells, "mass", edges), densities(cells, "nearest", edges)];
    const base = names.length - 1 - l;
    const scale = 0.85 / (Math.max(...mass, ...nearest) || 1);
    const height = (share: Share): number[] =>
      ({ mass, nearest })[share].map((d) => base + d * scale);
    return densityLayers(preferences, (share) => steps(edges, height(share)), base);
  });
  return {
    x: { label: "Weight", domain: [0, 1] },
    y: { label: "", domain: [0, names.length], names: [...names].reverse() },
    layers,
  };
}

/** The groups' mean weights, each within two standard errors. */
function groupsPanel(
  all: readonly GroupPreferences[],
  names: readonly string[],
  ratios?: Ratios,
): Panel {
  const groups = [...all]
    .sort((a, b) => b.rows - a.rows)
    .slice(0, MOST_GROUPS)
    .reverse();
  const drawn = ratios ? [...ratios.others.keys()] : names.length === 2 ? names.slice(0, 1) : names;
  const layers = drawn.flatMap((name, l): Layer[] => {
    const look = {
      name: drawn.length > 1 ? name : undefined,
      colour: PALETTE[(l + 2) % PALETTE.length],
    };
    const level = (g: number): number => g - (0.5 * (l - (drawn.length - 1) / 2)) / drawn.length;
    const bars = groups.flatMap(({ mean, standardError }, g) =>
      [-2, 2, NaN].map((errors) => [mean[name] + errors * standardError[name], level(g)]),
    );
    const points = groups.map(({ mean }, g) => [mean[name], level(g)]);
    return [
      { ...look, mark: "line", points: bars },
      {
        ...look,
        mark: "points",
        points,
        shape: ["circle", "square", "triangle-up", "diamond"][l % 4],
      },
    ];
  });
  const label = `Mean weight${drawn.length > 1 ? "" : ` on ${drawn[0]}`} ± 2 SE`;
  return {
    title: all.length > groups.length ? `The ${groups.length} largest groups` : "By group",
    x: { label, ...(ratios && drawn.length > 1 && { log: true }) },
    y: {
      label: "",
      domain: [-0.6, groups.length - 0.4],
      names: groups.map((g) => g.group || "(empty)"),
    },
    layers,
  };
}

export function drawPreferences(result: FitResult, size: Size): Chart {
  const { preferences } = result;
  const { informative, method, support, groups = [] } = preferences;
  const names = objectiveNamesOf(result.model);
  const title = "Preferences";
  if (!informative) {
    const x = { label: "Weight", domain: [0, 1] as const };
    const band: Layer = { mark: "boxes", points: [[0, 1, 1, 0]], colour: ORANGE, faint: true };
    const labels = [{ x: 0.5, y: 0.3, text: "Any weights fit these decisions" }];
    const panel = { x, y: { ...x, hidden: true }, layers: [band], labels };
    const heading = { title, notes: [NO_PREFERENCES], description: NO_PREFERENCES };
    return figure(heading, [panel], { ...size, height: 60 });
  }
  const notes: string[] = [];
  const ratios = ratiosOf(result);
  const byGroup = groups.length > 0 ? [groupsPanel(groups, names, ratios)] : [];
  let panels: Panel[];
  const asFitted = method === "nearest" && !fitsNearestPoints(result);
  if (ratios) {
    panels = ratioPanels(ratios, (outline) =>
      asFitted
        ? [{ mark: "area", points: outline("nearest"), colour: BLUE }]
        : densityLayers(preferences, outline),
    );
    if (asFitted) notes.push(NOISE_INCLUDED);
    notes.push(
      "The weights are very unequal, so they are shown as ratios.",
      "The end bins hold everybody beyond them.",
    );
  } else if (asFitted) {
    const own = fittedWeights(result, pointsEach(size, 1 + byGroup.length));
    panels = own.panels;
    notes.push(...own.notes);
  } else if (names.length === 2) {
    panels = [linePanel(preferences, names[0], result.data.rowCount)];
  } else if (names.length === 3) {
    const shown: [Share, string][] = [["nearest", NEAREST]];
    if (method === "mixture") shown.unshift(["mass", MIXTURE]);
    const pixels = size.height * (shown.length + byGroup.length > 2 ? 0.55 : 0.85);
    panels = trianglePanels(support, names, shown, pixels);
    notes.push(
      "A corner is all weight on one objective.",
      "A circle's area is a share of the people.",
    );
  } else {
    panels = [marginalsPanel(preferences, names)];
  }
  const description = `How the weights on ${listNames(names)} are spread among the people.`;
  return figure({ title, notes, description }, [...panels, ...byGroup], size);
}

/** The distribution of weights with the noise taken out, beside the nearest-point histogram. */
export function preferences(result: FitResult): Chart {
  checkKind("charts.preferences", result, "fit");
  checkTradeOff("charts.preferences", result);
  return drawPreferences(result, FULL);
}
