import type { Identification, Verdict } from "../../diagnose/findings";
import { InputError, listNames } from "../../support/errors";
import { checkChoice, checkKeys } from "../../support/options";
import { shortened } from "../format";
import { checkKind } from "../kinds";
import type { Chart } from "../view";
import { extent, padded } from "./drawing/axis";
import { figure } from "./drawing/figure";
import type { Layer, Panel } from "./drawing/panel";
import { BLUE, INK, RED, SKY } from "./drawing/theme";

export interface ProfilesOptions<U extends string = string> {
  /** Default: all, or the six that the data determine least. */
  readonly unknowns?: readonly U[];
}

const MOST_PANELS = 6;
const WORST_FIRST: readonly Verdict[] = [
  "open",
  "open below",
  "open above",
  "flat",
  "wide",
  "narrow",
  "fixed",
];

/** The loss axis reaches this many times as far above the least loss as the threshold does. */
const HEADROOM = 3;

/** `names` are all that are drawn. Those with the same threshold get the same loss axis. */
function profilePanel(
  found: Identification,
  name: string,
  names: readonly string[],
  first: boolean,
): Panel {
  const { estimate, ranges, verdicts } = found;
  const threshold = found.thresholds?.[name] ?? found.threshold;
  const [floor, top] = extent(names.flatMap((each) => found.profiles[each].map((p) => p.loss)));
  const domain = padded([floor, threshold > floor ? floor + HEADROOM * (threshold - floor) : top]);
  const points = found.profiles[name]
    .map(({ value, loss }) => [value, loss])
    .sort((a, b) => a[0] - b[0]);
  const [low, high] = ranges[name];
  // Far from the range the loss is off the scale, and would squeeze the part that matters.
  const [from, to] = extent([low, high, ...points.map(([value]) => value)]);
  const reach = high > low ? 0.75 * (high - low) : Infinity;
  const across = padded([Math.max(from, low - reach), Math.min(to, high + reach)]);
  const [least] = extent(points.map(([, loss]) => loss));
  const layers: Layer[] = [
    {
      name: "Range",
      mark: "boxes",
      points: [[low, domain[1], high, domain[0]]],
      colour: SKY,
      faint: true,
    },
    { name: "Least loss", mark: "line", points, colour: BLUE },
    {
      name: "Within noise",
      mark: "line",
      points: across.map((x) => [x, threshold]),
      colour: RED,
      dashed: true,
      thickness: 1.5,
    },
    { name: "Estimate", mark: "points", points: [[estimate[name], least]], colour: INK },
  ];
  return {
    x: { label: `${shortened(name, 22)}: ${verdicts[name]}`, domain: across },
    y: { label: first ? "Loss" : "", domain },
    layers,
  };
}

/** For each unknown, the least loss with it held at a value and the others free. */
export function profiles<U extends string>(
  identification: Identification<U>,
  options: ProfilesOptions<U> = {},
): Chart {
  checkKind("charts.profiles", identification, "identification");
  checkKeys("the options of charts.profiles", options, ["unknowns"]);
  const found: Identification = identification;
  const all = Object.keys(found.profiles).filter((name) => found.profiles[name].length > 1);
  const rank = (name: string): number => WORST_FIRST.indexOf(found.verdicts[name]);
  const worst = [...all].sort((a, b) => rank(a) - rank(b)).slice(0, MOST_PANELS);
  const names =
    options.unknowns?.map((name) => checkChoice("An unknown to draw", name, all)) ??
    all.filter((name) => worst.includes(name));
  if (names.length === 0) {
    throw new InputError(
      "There is no profile to draw. Give at least one unknown that is not fixed.",
    );
  }
  const cut = !options.unknowns && names.length < all.length;
  const notes = cut ? [`The ${names.length} least determined of ${all.length} unknowns.`] : [];
  const description = `The least loss at each value of ${listNames(names)}, and the range within noise.`;
  const columns = names.length === 4 ? 2 : 3;
  const panels = names.map((name, k) => profilePanel(found, name, names, k % columns === 0));
  return figure({ title: "Loss profiles", notes, description }, panels, {
    width: 440,
    height: 170,
    points: 600,
  });
}
