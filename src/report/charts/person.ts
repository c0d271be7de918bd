import type { FitResult, FittedPeople } from "../../estimate/result";
import type { Values } from "../../model/spec";
import { InputError, listNames, quote } from "../../support/errors";
import { checkKeys } from "../../support/options";
import { quantile } from "../../support/statistics";
import { formatWeight } from "../summaries/precision";
import { counted, formatCount, formatNumber, shortened } from "../format";
import { checkKind } from "../kinds";
import { decisionOf, type Person, personAt, typicalPlace } from "../facts/rule";
import { hasTradeOff, inputNames, personalUnknowns } from "../facts/shape";
import type { Chart } from "../view";
import { extent, padded } from "./drawing/axis";
import type { ByInputOptions } from "./by-input";
import { checkInput, chosenVariables, leadingInput } from "./data/choose";
import { figure, pointsEach } from "./drawing/figure";
import { evenEdges } from "./data/histogram";
import { FULL, type Layer, MOST_LINES, type Panel } from "./drawing/panel";
import { observedColumn, OUTLIER_LOOK, withoutOutliers } from "./data/rows";
import { BLUE, INK, SKY } from "./drawing/theme";
import { type Point, sampleOf } from "./drawing/thinning";

export interface PersonOptions<V extends string = string> extends ByInputOptions<V> {
  /** As in the person column. Default: the person with the median loss. */
  readonly id?: string | number;
}

/** Solves along the rule: one for every four pixels of a panel, so that a kink looks like one. */
const RULE_STEPS = 80;
/** A row is drawn as two dots and the line between them, which take the room of this many dots. */
const DOTS_A_ROW = 4;
/** Weights, or own unknowns, that the notes have room for. */
const MOST_TRAITS = 4;

/** The person's decisions along one input, with each of the others at their own median. */
interface Rule {
  readonly steps: readonly (readonly [input: number, decision: Values | undefined])[];
  /** The other inputs that differ among the person's rows, as "name = median". */
  readonly held: readonly string[];
}

function ruleAlong(result: FitResult, person: Person, input: string): Rule {
  const own = (name: string): number[] => {
    const column = observedColumn(result, name);
    return person.rows.map((row) => column[row]);
  };
  const names = inputNames(result);
  const medians = Object.fromEntries(names.map((name) => [name, quantile(own(name), 0.5)]));
  const varies = (name: string): boolean => own(name).some((value) => value !== medians[name]);
  const [low, high] = extent(own(input));
  // Rounding must not take the last step past the input's bound.
  const places = low < high ? evenEdges([low, high], RULE_STEPS).with(-1, high) : [low];
  return {
    steps: places.map((at) => [at, decisionOf(result, person, { ...medians, [input]: at })]),
    held: names
      .filter((name) => name !== input && varies(name))
      .map((name) => `${name} = ${formatNumber(medians[name])}`),
  };
}

function choiceLayers(
  result: FitResult,
  rows: readonly number[],
  pointOf: (row: number) => Point,
): Layer[] {
  const aside = new Set(result.rows.outliers);
  const kept = rows.filter((row) => !aside.has(row));
  return [
    { name: "Chosen", mark: "points", points: kept.map(pointOf), colour: INK, thickness: 5 },
    { ...OUTLIER_LOOK, points: rows.filter((row) => aside.has(row)).map(pointOf) },
  ];
}

function rulePanel(
  result: FitResult,
  rows: readonly number[],
  name: string,
  input: string,
  rule: Rule,
): Panel {
  const [across, observed] = [input, name].map((column) => observedColumn(result, column));
  const chosen = (row: number): Point => [across[row], observed[row]];
  const fitted = (row: number): Point => [across[row], result.rows.denoised[name][row]];
  const curve = rule.steps.map(([at, decision]) => [at, decision?.[name] ?? NaN]);
  const isSlice = rule.held.length > 0;
  // Where other inputs vary the curve is one slice of the rule, and a row is to be compared with its
  // own fitted decision instead.
  const links = rows.flatMap((row) => [chosen(row), fitted(row), [NaN, NaN]]);
  const ownFits: Layer[] = [
    { mark: "line", points: links, colour: SKY, thickness: 1 },
    {
      name: "Fitted to that row",
      mark: "points",
      points: rows.map(fitted),
      colour: SKY,
      thickness: 8,
    },
  ];
  return {
    x: { label: input },
    y: { label: name },
    layers: [
      ...(isSlice ? ownFits : []),
      { name: "Fitted rule", mark: "line", points: curve, colour: BLUE, dashed: isSlice },
      ...choiceLayers(result, rows, chosen),
    ],
  };
}

/** Without inputs a person's rule is one decision, and their rows scatter about it. */
function levelPanel(result: FitResult, rows: readonly number[], name: string): Panel {
  const observed = observedColumn(result, name);
  const level = rows.map((row) => [row + 1, result.rows.denoised[name][row]]);
  const everybody = [
    ...extent(withoutOutliers(result, observed)),
    ...rows.map((row) => observed[row]),
    level[0][1],
  ];
  return {
    x: { label: "Row", whole: true },
    // Everybody's range, or the person's noise would fill the panel.
    y: { label: name, domain: padded(extent(everybody)) },
    layers: [
      { name: "Fitted rule", mark: "line", points: level, colour: BLUE },
      ...choiceLayers(result, rows, (row) => [row + 1, observed[row]]),
    ],
  };
}

function traitNotes(result: FitResult, { weights, unknowns, open }: Person): string[] {
  const weighted = Object.keys(weights).map((name) => `${formatWeight(weights[name])} on ${name}`);
  const own = [...personalUnknowns(result).keys()].map(
    (name) =>
      `${name} = ${formatNumber(unknowns[name])}${open.includes(name) ? " (left open)" : ""}`,
  );
  return [
    ...(hasTradeOff(result) ? [`Weights: ${listNames(weighted, MOST_TRAITS)}.`] : []),
    ...(own.length > 0 ? [`Their own ${listNames(own, MOST_TRAITS)}.`] : []),
  ];
}

function ruleNotes(input: string, { steps, held }: Rule): string[] {
  const isBroken = steps.some(([, decision]) => !decision);
  return [
    ...(held.length > 0 ? [`Along ${input}, the rule is drawn at ${listNames(held)}.`] : []),
    ...(isBroken ? ["The rule is left out where the model has no solution."] : []),
  ];
}

function placeOf(people: FittedPeople, id: PersonOptions["id"]): number {
  if (id === undefined) return typicalPlace(people);
  const place = people.ids.indexOf(String(id));
  if (place >= 0) return place;
  throw new InputError(
    `id is ${quote(String(id))}, but the fit has no such person. Give one of: ${listNames(people.ids)}.`,
  );
}

/** One person's choices, and the decisions that their fitted weights and unknowns lead to. */
export function person<V extends string>(
  result: FitResult<V>,
  options: PersonOptions<V> = {},
): Chart {
  checkKind("charts.person", result, "fit");
  checkKeys("the options of charts.person", options, ["id", "input", "variables"]);
  const { people } = result;
  if (!people) {
    throw new InputError(
      'charts.person needs a fit with people. Name their column with the "person" option of fit.',
    );
  }
  checkInput(result, options.input);
  const one = personAt(result, people, placeOf(people, options.id));
  const { names, notes } = chosenVariables(result, options.variables);
  const room = Math.floor(pointsEach(FULL, names.length) / DOTS_A_ROW);
  const rows = sampleOf(one.rows, Math.min(room, MOST_LINES));
  const rules = new Map<string, Rule>();
  const panels = names.map((name) => {
    if (inputNames(result).length === 0) return levelPanel(result, rows, name);
    const input = options.input ?? leadingInput(result, name, one.rows);
    const rule = rules.get(input) ?? ruleAlong(result, one, input);
    rules.set(input, rule);
    return rulePanel(result, rows, name, input, rule);
  });
  const title = `Person ${shortened(one.id, 40)}: ${counted(one.rows.length, "choice")}`;
  const heading = {
    title,
    notes: [
      ...traitNotes(result, one),
      ...[...rules].flatMap(([input, rule]) => ruleNotes(input, rule)),
      ...notes,
      ...(rows.length < one.rows.length
        ? [`A sample of ${formatCount(rows.length)} of them.`]
        : []),
    ],
    description: `${title} of ${listNames(names)}, with the fitted rule.`,
  };
  return figure(heading, panels);
}
