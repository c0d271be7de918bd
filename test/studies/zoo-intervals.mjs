/** Default fits of the zoo: whether their errors fall, and their intervals cover and are narrow. */
import { appendFileSync, existsSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { resolve } from "node:path";
import imop from "../../dist/src/index.js";
import { timed } from "../bench/measure.mjs";
import { count, figure, percent, table, time } from "../bench/print.mjs";
import { familyNames, zooCase } from "../support/zoo/zoo.mjs";
import { atMost } from "./support.mjs";
import {
  COVERAGE,
  covering,
  holds,
  isCalledWrong,
  mean,
  rootMeanSquare,
  SIZES,
  tally,
  verdictsOf,
} from "./verdicts.mjs";

/** The share of correct models that may be called wrong. */
const FALSE_ALARMS = 0.05;
/** Ten times the rows should leave a third of an error. It counts as falling if at most this is left. */
const FALLING = 2 / 3;

const geometricMean = (values) => Math.exp(mean(values.map((value) => Math.log(value + 1e-9))));
const hitsIn = (fits) => fits.flatMap(({ verdicts }) => verdicts.map(({ covers }) => covers));
const where = (fits, wanted) =>
  fits.filter((fit) => Object.entries(wanted).every(([key, value]) => fit[key] === value));

/** Each family and noise draws errors of its own. With shared draws, their intervals would miss together. */
function caseOf({ family, noise, ...drawing }) {
  const sample = familyNames.indexOf(family) + familyNames.length * Math.round(100 * noise);
  return zooCase(family, { ...drawing, noise, sample });
}

async function zooFit(drawing) {
  const { model, rows, options, truth } = caseOf(drawing);
  const { value: result, seconds } = await timed(() => imop.fit(model, rows, options));
  const { criterion, noise: form, status, warnings, checks } = result;
  const verdicts = verdictsOf(result, truth);
  return { ...drawing, criterion, form, status, seconds, warnings, checks, verdicts };
}

function lineOf({ family, seed, rows, noise, verdicts, ...fit }) {
  const each = verdicts.map(({ name, error, ends, covers, isDetermined }) =>
    [
      `${name} ${figure(error, 2)} in ${ends.map((end) => figure(end, 2)).join(" to ")}`,
      ...(isDetermined ? [] : ["undetermined"]),
      ...(covers ? [] : ["missed"]),
    ].join(", "),
  );
  const facts = [fit.criterion, fit.status, time(fit.seconds)];
  if (isCalledWrong(fit)) facts.push("called wrong");
  return `${family}, seed ${seed}, ${rows} rows, noise ${noise} (${facts.join(", ")}): ${each.join("; ")}.`;
}

/** The file of `records` lets an hour's study stop and go on. It holds a line for each fit. */
async function fitsOf(drawings, { records, verbose, note }) {
  const lines = records && existsSync(records) ? readFileSync(records, "utf8").split("\n") : [];
  const kept = lines.filter(Boolean).map((line) => JSON.parse(line));
  const fits = [];
  for (const drawing of drawings) {
    const [earlier] = where(kept, drawing);
    const fit = earlier ?? (await zooFit(drawing));
    if (records && !earlier) appendFileSync(records, `${JSON.stringify(fit)}\n`);
    if (verbose) note(lineOf(fit));
    fits.push(fit);
  }
  return fits;
}

/**
 * One data set's error is too much a matter of chance to show a trend. So it is replaced by a bound:
 * the interval's reach from the estimate, or the error itself where the interval misses.
 */
const boundOn = ({ error, ends }) =>
  Math.max(Math.abs(error), ...ends.map((end) => Math.abs(end - error)));

/** Each unknown's verdicts at two sizes, on the seeds that have both and determine it in either. */
function stepsBetween(smaller, larger) {
  const steps = new Map();
  for (const { family, seed, noise, verdicts } of larger) {
    for (const earlier of where(smaller, { family, seed, noise })) {
      verdicts.forEach((after, k) => {
        const [before, label] = [
          earlier.verdicts[k],
          `${family} ${after.name} at ${percent(noise)}`,
        ];
        if (before.isDetermined || after.isDetermined)
          steps.set(label, [...(steps.get(label) ?? []), [before, after]]);
      });
    }
  }
  return [...steps].map(([label, pairs]) => {
    const [before, after] = [0, 1].map((i) => rootMeanSquare(pairs.map((two) => boundOn(two[i]))));
    return { label, left: after / before };
  });
}

function falling(fits, smaller, larger, note) {
  const steps = stepsBetween(where(fits, { rows: smaller }), where(fits, { rows: larger }));
  const stuck = steps.filter(({ left }) => !(left <= FALLING));
  const span = `${count(smaller)} to ${count(larger)} rows`;
  const lefts = stuck.map(({ label, left }) => `${label}, ${figure(left, 2)}`);
  note(
    `From ${span}, ${figure(geometricMean(steps.map(({ left }) => left)), 2)} of a bound on the ` +
      `error is left, as a geometric mean. Over ${figure(FALLING, 2)}: ${lefts.join("; ") || "none"}.`,
  );
  const measure = `${span}: determined unknowns whose error falls, at each noise`;
  return [measure, `${steps.length - stuck.length} of ${steps.length}`, "all", stuck.length === 0];
}

function cellOf(fits) {
  const determined = fits.flatMap(({ verdicts }) => verdicts.filter((one) => one.isDetermined));
  return [
    figure(geometricMean(determined.map(({ error }) => Math.abs(error))), 2),
    tally(hitsIn(fits)),
    tally(determined.map(({ covers }) => covers)),
    tally(fits.map(isCalledWrong)),
  ];
}

function byFamily(fits, families) {
  const unwarned = fits.filter(({ warnings }) => warnings.length === 0);
  const all = families.map((family) => ({
    family,
    hits: hitsIn(where(fits, { family })),
    silent: hitsIn(where(unwarned, { family })),
  }));
  table(
    ["Family", "Covered", "In fits with no warning"],
    all.map(({ family, hits, silent }) => [family, tally(hits), tally(silent)]),
  );
  const low = all.filter(({ silent }) => mean(silent.map(Number)) < COVERAGE.family);
  return [
    `Families under ${percent(COVERAGE.family)} in fits with no warning`,
    low.map(({ family, silent }) => `${family} (${tally(silent)})`).join(", ") || "none",
    "none",
    low.length === 0,
  ];
}

/** Larger data sets get fewer seeds, unless `each` gives a number for each size. */
export async function zooIntervals(options) {
  const { families = familyNames, sizes = SIZES, noises = [0.03, 0.1, 0.3] } = options;
  const { seeds = 2, each = [], only, note } = options;
  const drawings = sizes.flatMap((rows, i) => {
    const own = only ?? [...Array(each[i] ?? (rows > 5000 ? Math.ceil(seeds / 2) : seeds)).keys()];
    return own.flatMap((seed) =>
      noises.flatMap((noise) => families.map((family) => ({ family, rows, noise, seed }))),
    );
  });
  const fits = await fitsOf(drawings, options);
  table(
    ["Rows", "Noise", "Determined: error", "Covered", "Determined: covered", "Called wrong"],
    sizes.flatMap((rows) =>
      noises.map((noise) => [count(rows), percent(noise), ...cellOf(where(fits, { rows, noise }))]),
    ),
  );
  const alarms = fits.map(isCalledWrong);
  return [
    ...sizes.slice(1).map((rows, i) => falling(fits, sizes[i], rows, note)),
    ...sizes.map((rows) =>
      covering(`${count(rows)} rows: intervals that hold the truth`, hitsIn(where(fits, { rows }))),
    ),
    byFamily(fits, families),
    [
      "Correct models called wrong",
      tally(alarms),
      `at most ${percent(FALSE_ALARMS)}`,
      mean(alarms.map(Number)) <= FALSE_ALARMS,
    ],
  ];
}

/** The release takes no inputs, no people and no single objective. */
const suitsRelease = ({ model, options }) =>
  !model.inputs && !options.person && Object.keys(model.objectives).length > 1;

/** The default intervals beside the ranges of the release's `identify`. */
export async function intervalWidths(options) {
  const { families = familyNames, sizes = [200], noises = [0.1], seeds = 1, note } = options;
  const release = createRequire(import.meta.url)(resolve(options.release, "dist/src/index.js"));
  const drawings = [...Array(seeds).keys()]
    .flatMap((seed) => sizes.flatMap((rows) => noises.map((noise) => ({ seed, rows, noise }))))
    .flatMap((drawing) => families.map((family) => ({ family, ...drawing })))
    .filter((drawing) => suitsRelease(caseOf({ ...drawing, rows: 2 })));
  const pairs = [];
  for (const fit of await fitsOf(drawings, options)) {
    const { model, rows, options: settings, truth } = caseOf(fit);
    const { ranges } = await release.identify(await release.fit(model, rows, settings));
    for (const { name, ends, covers } of fit.verdicts) {
      const [{ min, max }, [low, high]] = [model.unknowns[name], ranges[name]];
      pairs.push({
        widths: [ends[1] - ends[0], (high - low) / (max - min)],
        hits: [covers, holds(ranges[name], truth[name])],
      });
    }
  }
  const [own, released] = [0, 1].map((i) => ({
    widths: pairs.map(({ widths }) => widths[i]),
    covered: tally(pairs.map(({ hits }) => hits[i])),
  }));
  const narrower = tally(pairs.map(({ widths }) => widths[0] <= widths[1]));
  note(
    `No wider: ${narrower}. Intervals hold the truth in ${own.covered}, and ranges in ${released.covered}.`,
  );
  return [
    ["geometric mean", geometricMean],
    ["mean share of the bounds", mean],
  ].map(([how, average]) =>
    atMost(
      `The intervals' width over the ranges', by ${how}`,
      average(own.widths) / average(released.widths),
      1,
    ),
  );
}
