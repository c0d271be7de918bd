/** The tables of a fit and of its diagnostics. */
import type { BootstrapResult, IdentifiabilityTest, Identification } from "../../diagnose/findings";
import type { FitResult, Interval } from "../../estimate/result";
import { ADVICE_TO_IDENTIFY } from "../../fit/warnings";
import { outlineOf } from "../../model/outline";
import { roundedBound } from "../../support/rounding";
import { findColumn } from "../../support/table";
import { type Block, list, paragraph, table, title } from "../document/blocks";
import { decisionCount, fitFindings, formatRatio, isTheRest, THE_REST } from "./findings";
import {
  counted,
  formatCount,
  formatEstimate,
  formatInterval,
  formatMeanAndError,
  formatNumber,
  formatShare,
} from "../format";
import { type Ratios, ratiosOf } from "../facts/ratios";
import { effectsTable } from "./likelihood";
import { type Diagnostics, formatMoment, formatUnknown } from "./precision";
import { hasTradeOff, openCount, personalUnknowns } from "../facts/shape";

/** A column's header, and its cell for a name. */
type Field = readonly [header: string, cell: (name: string) => string];

function byName(
  what: string,
  names: readonly string[],
  fields: readonly (Field | undefined | false)[],
  most?: number,
): Block[] {
  const present = fields.filter((field): field is Field => Boolean(field));
  const rows = names.map((name) => [name, ...present.map(([, cell]) => cell(name))]);
  return table([what, ...present.map(([header]) => header)], rows, most);
}

function intervalHeader({ level }: BootstrapResult): string {
  return `${formatShare(level)} interval`;
}

export function estimatesTable(result: FitResult, known: Diagnostics, most?: number): Block[] {
  const { identification, bootstrap } = known;
  const { estimate, intervals, undetermined, model } = result;
  const personal = personalUnknowns(result);
  const bounds = (name: string): string => {
    const spec = outlineOf(model).unknowns[name];
    return spec ? `${spec.min} to ${spec.max}` : "";
  };
  const note: Field = ["Note", (name) => (undetermined.includes(name) ? "not determined" : "")];
  const fields: (Field | undefined | false)[] = [
    ["Estimate", (name) => formatUnknown(result, known, name)],
    intervals && ["95% interval", (name) => formatInterval(intervals[name])],
    identification && ["Range", (name) => formatInterval(identification.ranges[name])],
    identification && ["Verdict", (name) => identification.verdicts[name]],
    bootstrap && [
      intervals ? `Resampled, at ${formatShare(bootstrap.level)}` : intervalHeader(bootstrap),
      (name) => formatInterval(bootstrap.unknowns[name]),
    ],
    ["Bounds", bounds],
    personal.size > 0 && [
      "Holds for",
      (name) => (personal.has(name) ? "the median person" : "everybody"),
    ],
    !identification && undetermined.length > 0 && note,
  ];
  return byName("Unknown", Object.keys(estimate), fields, most);
}

/** How the people's own values of each personal unknown are spread. */
export function personalTable(result: FitResult, known: Diagnostics, most?: number): Block[] {
  const header = ["Personal unknown", "Mean", "SD", "Lower quartile", "Median", "Upper quartile"];
  const rows = [...personalUnknowns(result)].map(([name, own]) => [
    name,
    ...[own.mean, own.sd, ...own.quartiles].map((at) => formatUnknown(result, known, name, at)),
    `${formatCount(openCount(own))} of ${formatCount(own.values.length)}`,
  ]);
  return table([...header, "Left open"], rows, most);
}

function weightInterval(interval: Interval): string {
  if (!interval.every(Number.isFinite)) return "";
  return isTheRest(interval[0]) ? THE_REST : formatInterval(interval);
}

function ratiosTable({ reference, others }: Ratios): Block[] {
  const rows = Array.from(others, ([name, { median, usual }]) => [
    `${name} ÷ ${reference}`,
    formatRatio(median),
    usual.map(formatRatio).join(" to "),
  ]);
  return table(["Ratio of weights", "Median", "Middle 80% of people"], rows);
}

/** Nothing, when the moments would say nothing. */
export function preferencesTables(result: FitResult, known: Diagnostics, most?: number): Block[] {
  const { bootstrap } = known;
  const { informative, mean, nearest, method, groups = [] } = result.preferences;
  if (!informative || !hasTradeOff(result)) return [];
  const names = Object.keys(mean);
  const interval = (moment: "mean" | "sd"): Field | undefined =>
    bootstrap && [
      intervalHeader(bootstrap),
      (name) => weightInterval(bootstrap.preferences[moment][name]),
    ];
  const counts = result.people ? ["People", "Rows"] : ["Rows"];
  const groupRows = groups.map((group) => [
    group.group === "" ? "(empty)" : group.group,
    ...(result.people ? [formatCount(group.people ?? group.rows)] : []),
    formatCount(group.rows),
    ...names.map((l) =>
      isTheRest(group.mean[l])
        ? THE_REST
        : formatMeanAndError(group.mean[l], group.standardError[l]),
    ),
  ]);
  const ratios = ratiosOf(result);
  return [
    ...(ratios ? ratiosTable(ratios) : []),
    ...byName(
      "Objective",
      names,
      [
        [
          "Mean weight",
          (name) => (isTheRest(mean[name]) ? THE_REST : formatMoment(result, known, "mean", name)),
        ],
        interval("mean"),
        ["SD", (name) => formatMoment(result, known, "sd", name)],
        interval("sd"),
        method === "mixture" && [
          "SD of nearest points",
          (name) => formatMoment(result, known, "sd", name, nearest.sd[name]),
        ],
      ],
      most,
    ),
    ...table(["Group", ...counts, ...names.map((name) => `Mean ± SE of ${name}`)], groupRows, most),
    ...effectsTable(result, most),
  ];
}

/** The rows set aside, furthest first. */
export function outliersTable({ rows, data, options }: FitResult): Block[] {
  const id = options.id === undefined ? undefined : findColumn(data, options.id);
  const furthest = [...rows.outliers].sort(
    (a, b) => rows.squaredDistance[b] - rows.squaredDistance[a],
  );
  const cells = furthest.map((row) => [
    String(row + 1),
    ...(id ? [id.text?.[row] ?? String(id.numbers[row])] : []),
    formatNumber(Math.sqrt(rows.squaredDistance[row])),
  ]);
  return table(["Row, from 1", ...(id ? [id.name] : []), "Distance"], cells, 20);
}

export function fitWarnings(result: FitResult, known: Diagnostics): string[] {
  const all = [...new Set([...result.warnings, ...(known.bootstrap?.warnings ?? [])])];
  return known.identification ? all.map((text) => text.replace(` ${ADVICE_TO_IDENTIFY}`, "")) : all;
}

export function fitSummary(result: FitResult, known: Diagnostics = {}, most?: number): Block[] {
  const subject = result.model.name ? `${result.model.name}: fit` : "Fit";
  return [
    title(`${subject} to ${decisionCount(result)} (${result.status})`),
    ...list(fitFindings(result, known)),
    ...estimatesTable(result, known, most),
    ...personalTable(result, known, most),
    ...preferencesTables(result, known, most),
    ...list(fitWarnings(result, known), "warnings"),
  ];
}

type Test = Omit<IdentifiabilityTest, "kind">;

export function testSentence({ zTest, witnessError, certificate }: Test): string {
  if (certificate) {
    const bound = `${roundedBound(certificate.upperBound, "upper", 2)} of the estimate (L1 distance)`;
    return certificate.proved
      ? `Identifiable, with proof: all values that keep the test's points efficient lie within ${bound}.`
      : "The identifiability test found no other values that keep its points efficient, and could " +
          `prove only that any lie within ${bound}.`;
  }
  if (zTest === 0) {
    return "The identifiability test found no other values that keep its points efficient.";
  }
  return (
    `The identifiability test's statistic is ${formatNumber(zTest, zTest / 1e4)}: the witness is that ` +
    "far from the estimate (L1 distance), and keeps every test point within " +
    `${roundedBound(witnessError, "upper", 2)} of its efficient set. Values further off may do so too.`
  );
}

export function testSummary(test: IdentifiabilityTest, most?: number): Block[] {
  const witness: Field = ["Witness", (name) => formatNumber(test.witness[name])];
  return [
    title("Identifiability test"),
    paragraph(testSentence(test)),
    ...(test.zTest > 0 ? byName("Unknown", Object.keys(test.witness), [witness], most) : []),
  ];
}

export function identificationSummary(found: Identification, most?: number): Block[] {
  const { estimate, ranges, verdicts, witness } = found;
  const fields: (Field | false)[] = [
    ["Estimate", (name) => formatEstimate(estimate[name], ranges[name])],
    ["Range", (name) => formatInterval(ranges[name])],
    ["Verdict", (name) => verdicts[name]],
    found.zTest > 0 && ["Witness", (name) => formatEstimate(witness[name], ranges[name])],
  ];
  return [
    title(found.identifiable ? "Identifiable" : "Not identifiable"),
    ...list(found.findings),
    ...byName("Unknown", Object.keys(estimate), fields, most),
    paragraph(testSentence(found)),
  ];
}

export function bootstrapSummary(bootstrap: BootstrapResult, most?: number): Block[] {
  const { estimate, unknowns, preferences, replicates } = bootstrap;
  const header = intervalHeader(bootstrap);
  const objectives = Object.keys(preferences.mean);
  return [
    title(`Bootstrap of ${counted(replicates, "replicate")}`),
    ...byName(
      "Unknown",
      Object.keys(estimate),
      [
        ["Estimate", (name) => formatEstimate(estimate[name], unknowns[name])],
        [header, (name) => formatInterval(unknowns[name])],
      ],
      most,
    ),
    ...byName("Objective", objectives.length > 1 ? objectives : [], [
      [`Mean weight, ${header}`, (name) => weightInterval(preferences.mean[name])],
      [`SD, ${header}`, (name) => weightInterval(preferences.sd[name])],
    ]),
    ...list(bootstrap.warnings, "warnings"),
  ];
}
