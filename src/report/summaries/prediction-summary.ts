/** A prediction, as blocks. */
import type { Binding, Distribution, Prediction, Shift } from "../../predict/prediction";
import { listNames } from "../../support/errors";
import { type Block, list, paragraph, table, title } from "../document/blocks";
import { formatEstimate, formatInterval, formatNumber, formatShare } from "../format";

/** More columns of worth would not fit a page. The result holds them all. */
const MOST_WORTHS = 3;
const MOST_CHANGES = 4;
/** A figure below this share of its quantity's size is the solvers' rounding. */
const DUST = 1e-9;

export function headingOf({ scenario, person }: Prediction): string {
  const whose = person === undefined ? "Predicted decisions" : `Predicted decisions of ${person}`;
  return scenario.length > 0 ? `${whose}, with ${listNames(scenario, MOST_CHANGES)}` : whose;
}

function distributionTable(
  noun: string,
  [baseline, scenario]: readonly [Distribution, Distribution?],
  change: Shift,
  most?: number,
): Block[] {
  const columnsOf = (name: string): [header: string, cell: string][] => {
    const size =
      Math.abs(baseline.mean[name]) + baseline.sd[name] + Math.abs(change.mean[name] || 0);
    const clean = (value: number): number => (Math.abs(value) < DUST * size ? 0 : value);
    const figure = (value: number, ends?: readonly [number, number]): [string, string] => {
      if (!ends || Number.isNaN(value)) return [formatNumber(clean(value)), ""];
      const [low, high] = ends.map(clean);
      if (!(high - low > DUST * size)) return [formatNumber(clean(value)), ""];
      return [formatEstimate(clean(value), [low, high]), formatInterval([low, high])];
    };
    const moment = (side: Distribution, which: "mean" | "sd"): [string, string] =>
      figure(side[which][name], side.intervals?.[which][name]);
    const withInterval = (
      header: string,
      [value, interval]: [string, string],
    ): [string, string][] =>
      baseline.intervals
        ? [
            [header, value],
            ["95% interval", interval],
          ]
        : [[header, value]];
    if (!scenario)
      return [
        ...withInterval("Mean", moment(baseline, "mean")),
        ...withInterval("Sd", moment(baseline, "sd")),
      ];
    return [
      ["Baseline", moment(baseline, "mean")[0]],
      ["Sd", moment(baseline, "sd")[0]],
      ...withInterval("Scenario", moment(scenario, "mean")),
      ["Sd", moment(scenario, "sd")[0]],
      ...withInterval("Change", figure(change.mean[name], change.intervals?.mean[name])),
    ];
  };
  const names = Object.keys(baseline.mean);
  const header = [noun, ...columnsOf(names[0]).map(([text]) => text)];
  return table(
    header,
    names.map((name) => [name, ...columnsOf(name).map(([, cell]) => cell)]),
    most,
  );
}

function bindingBlocks({ scenario, baseline, binding }: Prediction, most?: number): Block[] {
  const sides = scenario.length > 0 ? [baseline.binding, binding] : [binding];
  const byName = sides.map(
    (all) => new Map(all.map((each): [string, Binding] => [each.name, each])),
  );
  const names = [...new Set([...binding, ...baseline.binding].map(({ name }) => name))];
  if (names.length === 0) return [];
  const objectives = Object.keys(baseline.objectives.mean).slice(0, MOST_WORTHS);
  const rows = names.map((name) => {
    const found = byName.map((all) => all.get(name));
    const worth = found.at(-1)?.worth;
    return [
      name,
      ...found.map((each) => formatShare(each?.share ?? 0)),
      ...objectives.map((l) => (worth ? formatNumber(Number(worth[l].toPrecision(3))) : "")),
    ];
  });
  const shares = sides.length > 1 ? ["Binds at baseline", "In the scenario"] : ["Binds for"];
  return [
    ...table(["Constraint", ...shares, ...objectives.map((l) => `Worth in ${l}`)], rows, most),
    paragraph(
      "The worth is that of one more unit of room to the median person whom the constraint holds back" +
        `${sides.length > 1 ? " in the scenario" : ""}.`,
    ),
  ];
}

/** The tables and the warnings, without a title. */
export function predictionBlocks(prediction: Prediction, most?: number): Block[] {
  const { baseline, change, objectives, warnings } = prediction;
  const isChanged = prediction.scenario.length > 0;
  return [
    ...distributionTable("Variable", isChanged ? [baseline, prediction] : [baseline], change, most),
    ...distributionTable(
      "Objective",
      isChanged ? [baseline.objectives, objectives] : [objectives],
      change.objectives,
    ),
    ...bindingBlocks(prediction, most),
    ...list(warnings, "warnings"),
  ];
}

export function predictionSummary(prediction: Prediction, most?: number): Block[] {
  const inherited = prediction.fitWarnings.map((warning) => `From the fit: ${warning}`);
  return [
    title(headingOf(prediction)),
    ...predictionBlocks(prediction, most),
    ...list(inherited, "warnings"),
  ];
}
