import type { FitResult, PersonalUnknown } from "../../estimate/result";
import { outlineOf } from "../../model/outline";
import { InputError, listNames } from "../../support/errors";
import { checkKeys } from "../../support/options";
import { counted, formatCount, shortened } from "../format";
import { checkKind } from "../kinds";
import { hasTradeOff, personalUnknowns as personalUnknownsOf } from "../facts/shape";
import type { Chart } from "../view";
import { type Extent, extent, padded } from "./drawing/axis";
import { checkNames, MOST_PANELS } from "./data/choose";
import { figure, pointsEach } from "./drawing/figure";
import { histogram } from "./data/histogram";
import { FULL, type Layer, type Panel, type Size } from "./drawing/panel";
import { BLUE, INK, ORANGE } from "./drawing/theme";
import { type Point, sampleIndices } from "./drawing/thinning";

export interface PersonalUnknownsOptions<U extends string = string> {
  /** Default: the first six that differ by person. */
  readonly unknowns?: readonly U[];
}

/** As a share of the room between the bounds: above rounding, and far below any noise. */
const ON_BOUND = 1e-6;

const SETTLED = { name: "Settled by their choices", colour: BLUE };
const OPEN = { name: "Left open", colour: ORANGE };

/** Bars of the people's values, with those left open on top of the others. */
function spreadPanel(name: string, { values, open, quartiles }: PersonalUnknown): Panel {
  const [low, high] = extent(values);
  const domain = padded([low, high]);
  const binned: Extent = high > low ? [low, high] : domain;
  const all = histogram(values, binned);
  // NaN is not counted, and keeps the length that the number of bins comes from.
  const settled = histogram(
    values.map((value, person) => (open[person] ? NaN : value)),
    binned,
  );
  const boxes = (tops: readonly Point[], bottoms?: readonly Point[]): Point[] =>
    tops.flatMap(([left, top], i) => {
      const bottom = bottoms?.[i][1] ?? 0;
      return i % 2 === 0 && top > bottom ? [[left, top, tops[i + 1][0], bottom]] : [];
    });
  const height = padded([0, extent(all.map(([, count]) => count))[1]], false, true);
  const median = height.map((y) => [quartiles[1], y]);
  return {
    x: { label: name, domain },
    y: { label: "People", domain: height, whole: true },
    layers: [
      { ...SETTLED, mark: "boxes", points: boxes(settled) },
      { ...OPEN, mark: "boxes", points: boxes(all, settled) },
      { name: "Median", mark: "line", points: median, colour: INK, dashed: true, thickness: 1.5 },
    ],
  };
}

/** A value is often left open because of the weights, as when all weight is on one objective. */
function weightPanel(
  [name, { values, open }]: readonly [string, PersonalUnknown],
  [objective, weights]: readonly [string, Float64Array],
  shown: readonly number[],
): Panel {
  const dots = (isOpen: boolean): Omit<Layer, "colour"> => ({
    mark: "points",
    points: shown.filter((k) => open[k] === isOpen).map((k) => [values[k], weights[k]]),
    thickness: 5,
  });
  return {
    x: { label: name, domain: padded(extent(values)) },
    y: { label: `Weight on ${shortened(objective, 24)}` },
    layers: [
      { ...SETTLED, ...dots(false) },
      { ...OPEN, ...dots(true) },
    ],
  };
}

/** A bar at a bound is not a peak: it gathers everybody who may lie beyond. */
function boundNotes({ model }: FitResult, name: string, { values }: PersonalUnknown): string[] {
  const { min, max } = outlineOf(model).unknowns[name] ?? { min: NaN, max: NaN };
  const count = values.filter((at) => Math.min(at - min, max - at) < ON_BOUND * (max - min)).length;
  const whose = counted(count, "person", "people");
  return count > 0 ? [`For ${whose}, ${name} is on a bound and may lie beyond.`] : [];
}

export function drawPersonalUnknowns(
  result: FitResult,
  options: PersonalUnknownsOptions,
  size: Size,
): Chart {
  const all = personalUnknownsOf(result);
  if (!result.people || all.size === 0) {
    throw new InputError(
      'charts.personalUnknowns needs an unknown with "per": "person", and this model has none. ' +
        "For the people's weights, use charts.preferences.",
    );
  }
  const names =
    options.unknowns === undefined
      ? [...all.keys()].slice(0, MOST_PANELS)
      : checkNames("unknowns", options.unknowns, [...all.keys()]);
  const drawn = [...all].filter(([name]) => names.includes(name));
  const panels = drawn.map(([name, own]) => spreadPanel(name, own));
  const notes = ["Each value is one person's estimate, noise included."];
  notes.push(...drawn.flatMap(([name, own]) => boundNotes(result, name, own)));
  if (!options.unknowns && names.length < all.size) {
    notes.push(`The first ${names.length} of ${all.size} personal unknowns.`);
  }
  if (hasTradeOff(result) && result.preferences.informative && 2 * drawn.length <= MOST_PANELS) {
    const count = result.people.ids.length;
    const shown = sampleIndices(count, pointsEach(size, 2 * drawn.length));
    const [weights] = Object.entries(result.people.weights);
    panels.push(...drawn.map((unknown) => weightPanel(unknown, weights, shown)));
    if (shown.length < count) {
      notes.push(`The dots are ${formatCount(shown.length)} of ${formatCount(count)} people.`);
    }
  }
  const description = `The people's own values of ${listNames(names)}, with those left open marked.`;
  return figure({ title: "Personal unknowns", notes, description }, panels, size);
}

/** How each personal unknown is spread among the people, and how it goes with their weights. */
export function personalUnknowns<U extends string>(
  result: FitResult<string, U>,
  options: PersonalUnknownsOptions<U> = {},
): Chart {
  checkKind("charts.personalUnknowns", result, "fit");
  checkKeys("the options of charts.personalUnknowns", options, ["unknowns"]);
  return drawPersonalUnknowns(result, options, FULL);
}
