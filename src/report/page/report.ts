/** A fit as one page that a colleague can read. */
import type { BootstrapResult, Identification } from "../../diagnose/findings";
import type { FitResult } from "../../estimate/result";
import type { Prediction } from "../../predict/prediction";
import { percent } from "../../support/rounding";
import type { Task } from "../../support/task";
import { type Block, code, list, paragraph } from "../document/blocks";
import { toHtml } from "../document/markup";
import { chosenVariables } from "../charts/data/choose";
import { observedNames } from "../charts/data/rows";
import { MOST_ON_OWN_AXES } from "../charts/efficient-set";
import { MOST_FITTED } from "../charts/fitted";
import { charts } from "../charts";
import { decisionCount, fitFindings, NO_PREFERENCES } from "../summaries/findings";
import {
  estimatesTable,
  fitWarnings,
  outliersTable,
  personalTable,
  preferencesTables,
  testSentence,
} from "../summaries/fit-summary";
import { counted, formatNumber } from "../format";
import { escapeHtml, page } from "../document/html";
import { rerunBlocks, withoutFolders } from "./rerun";
import {
  fitsNearestPoints,
  hasTradeOff,
  inputNames,
  personalUnknowns,
  sharesOneSet,
} from "../facts/shape";
import { accountBlocks } from "../summaries/account";
import { modelSummary } from "../summaries/model-summary";
import { headingOf, predictionBlocks } from "../summaries/prediction-summary";
import { variablesTable } from "../summaries/variables-table";
import { CHART_STYLE, chartHtml } from "../pictures/responsive";
import type { Chart } from "../view";

export interface ReportContents {
  readonly identification: Identification;
  readonly bootstrap?: BootstrapResult;
  readonly predictions?: readonly Prediction[];
  readonly title?: string;
  readonly command?: string;
}

type Part =
  | Block
  | { readonly kind: "figure"; readonly chart: Chart; readonly caption: string }
  | { readonly kind: "details"; readonly summary: string; readonly block: Block };

type Section = readonly [heading: string, parts: readonly Part[]];

const STYLE = `
.byline { margin-top: -0.6rem; color: var(--faint); }
li { margin: 0.3em 0; }
@media print { details:not([open]) { display: none; } }`;

/** Characters. A longer model would make the page too heavy to send. */
const LONGEST_MODEL = 300_000;

/** Of each section of the model. Its JSON has the rest. */
const MOST_LINES = 100;
/** More panels would make it too heavy as well. Those of the variables fitted worst are kept. */
const MOST_VARIABLES_DRAWN = 4 * MOST_FITTED;

const figure = (chart: Chart, caption: string): Part => ({ kind: "figure", chart, caption });

function estimatesParts(result: FitResult, contents: ReportContents): Part[] {
  const { identification, bootstrap } = contents;
  if (Object.keys(result.estimate).length === 0) return [];
  const parts: Part[] = [
    ...estimatesTable(result, contents, Infinity),
    paragraph(
      (result.intervals ? "An interval holds for its own unknown, at 95%. " : "") +
        "A range holds the values that explain the decisions within their noise; all ranges " +
        'together hold at 95%. Where it is "open", only the bound in the model ends it. ' +
        (personalUnknowns(result).size > 0
          ? "For a personal unknown it is the range of the people's median, at 95% by itself. "
          : "") +
        (bootstrap
          ? `The resampled intervals come from ${counted(bootstrap.replicates, "fit")}.`
          : ""),
    ),
    paragraph(testSentence(identification)),
  ];
  if (!Object.values(identification.profiles).some((points) => points.length > 1)) return parts;
  const caption =
    "The least loss with one unknown held at each value. Values whose loss is below the dashed " +
    "line fit within noise; a level stretch means that the data cannot choose." +
    (result.noise ? " The fall of the likelihood is drawn as a rise of the loss." : "");
  return [...parts, figure(charts.profiles(identification), caption)];
}

/** Only where everybody faces the same set: rows with their own would seem to miss it. */
function setSections(result: FitResult): Section[] {
  if (!sharesOneSet(result)) return [];
  const set =
    "The efficient set holds the decisions that some weighting of the objectives makes best. " +
    `The fit chooses the unknowns that ${result.noise ? "make the decisions most likely" : "bring it nearest to the decisions"}.`;
  const frontier =
    "The objectives' values over the efficient set: one improves only at another's cost.";
  return [
    ["Efficient set", [figure(charts.efficientSet(result), set)]],
    ["Frontier", [figure(charts.frontier(result), frontier)]],
  ];
}

/** Every variable, in figures that each fit a printed page. */
function fittedFigures(result: FitResult, caption: string): Part[] {
  const { names, notes } = chosenVariables(result, undefined, MOST_VARIABLES_DRAWN);
  const count = Math.ceil(names.length / MOST_FITTED);
  const figures = Array.from({ length: count }, (_, k) => {
    const variables = names.slice(k * MOST_FITTED, (k + 1) * MOST_FITTED);
    return figure(charts.fitted(result, { variables }), k === 0 ? caption : "");
  });
  return [...notes.map(paragraph), ...figures];
}

function decisionsParts(result: FitResult): Part[] {
  const areMany = observedNames(result).length > MOST_ON_OWN_AXES;
  if (sharesOneSet(result) && !areMany) return [];
  const fitted =
    "A row's fitted decision is the model's best choice " +
    (sharesOneSet(result) ? "for that row's weights. " : "in that row's circumstances. ") +
    "If the model is right, the local mean follows the diagonal." +
    (hasTradeOff(result) && !result.people
      ? " Each row has weights of its own here, which flatters the fit."
      : "");
  const byInput =
    "Each variable against the input that moves it most. Where the observed means leave the " +
    "fitted line, people respond to that input otherwise than the model does.";
  return [
    ...(areMany ? variablesTable(result) : []),
    ...fittedFigures(result, fitted),
    ...(inputNames(result).length > 0 ? [figure(charts.byInput(result), byInput)] : []),
  ];
}

function peopleParts(result: FitResult, contents: ReportContents): Part[] {
  if (!result.people) return [];
  const spread =
    "A value is left open if quite different ones explain that person's choices as well. Those " +
    "people still count in the table.";
  const differ = hasTradeOff(result) || personalUnknowns(result).size > 0;
  const typical =
    "The person with the median loss: as many are fitted better as worse. " +
    (differ
      ? "Their rule is what the model decides with the numbers fitted to them."
      : "Nothing in this model differs by person, so the rule is everybody's.");
  return [
    ...personalTable(result, contents, Infinity),
    ...(personalUnknowns(result).size > 0 ? [figure(charts.personalUnknowns(result), spread)] : []),
    figure(charts.person(result), typical),
  ];
}

function noiseNote(result: FitResult): string {
  const { method, noise } = result.preferences;
  if (method === "mixture") {
    return (
      `Noise${result.noise ? "" : `, estimated at a standard deviation of ${formatNumber(noise)},`} blurs the nearest ` +
      "points' weights. The chart also shows their distribution with that blur taken out."
    );
  }
  return fitsNearestPoints(result)
    ? "The noise is too fine to matter, so these are the nearest points' weights."
    : "The weights that fit each person best. Noise is not taken out, so with few rows a person " +
        "they can spread more widely than the true ones.";
}

const EFFECTS =
  "An effect of 0.1 makes a weight about 10% larger beside the last objective's, with the other " +
  "covariates held. A category is compared with the first in alphabetical order.";

function preferencesParts(result: FitResult, contents: ReportContents): Part[] {
  if (!hasTradeOff(result)) return [];
  if (!result.preferences.informative) return [paragraph(NO_PREFERENCES)];
  return [
    paragraph(
      "Each person weighs the objectives, as the model writes them, with weights that add up to one.",
    ),
    ...preferencesTables(result, contents),
    figure(charts.preferences(result), noiseNote(result)),
    ...(result.preferences.effects ? [figure(charts.effects(result), EFFECTS)] : []),
  ];
}

function residualsParts(result: FitResult): Part[] {
  const { checks, rows, options } = result;
  const isNearest = fitsNearestPoints(result);
  const caption = isNearest
    ? "A residual is a decision minus its nearest efficient decision. If the model is right, the " +
      "local mean stays near zero, except where the efficient set ends or bends."
    : "A residual is a decision minus its fitted one. If the model is right, the local mean stays " +
      "near zero, except at a bound that decisions cannot cross.";
  const target = isNearest ? "the efficient set" : "the fitted decisions";
  const alike = isNearest ? "everybody shared one objective" : "all rows were fitted by their mean";
  const outliers = options.robust
    ? `${counted(rows.outliers.length, "row")} lay too far from ${target} to count.`
    : "Every row counted: the fit was not asked to be robust to outliers.";
  return [
    paragraph(
      `The loss, or mean squared distance, is ${formatNumber(result.loss)}. If ${alike} ` +
        `it would be ${formatNumber(checks.singleObjectiveLoss)}. The part that ` +
        `neighbouring rows share, and so is not noise, is ${percent(checks.systematicShare)}.`,
    ),
    figure(charts.residuals(result), caption),
    paragraph(outliers),
    ...outliersTable(result),
  ];
}

function predictionParts(prediction: Prediction): Part[] {
  const caption = "Everybody keeps their weights and solves the problem anew. There is no noise.";
  return [
    paragraph(`${headingOf(prediction)}.`),
    ...predictionBlocks(prediction),
    figure(charts.prediction(prediction), caption),
  ];
}

function modelParts({ model }: FitResult): Part[] {
  const json = JSON.stringify(model, null, 2);
  const whole: Part =
    json.length > LONGEST_MODEL
      ? paragraph("The model is too large for this page. A saved result holds it whole.")
      : { kind: "details", summary: "The model as JSON", block: code(json) };
  return [...modelSummary(model, MOST_LINES), whole];
}

function sections(result: FitResult, contents: ReportContents): Section[] {
  const { account = [] } = result.data;
  const shareable = (text: string): string =>
    [result.data, ...account].reduce(
      (rest, { source }) => rest.split(source).join(withoutFolders(source)),
      text,
    );
  const warnings = fitWarnings(result, contents).map(shareable);
  const findings = fitFindings(result, contents).map(shareable);
  if (warnings.length > 0) findings.push(`See the warning${warnings.length > 1 ? "s" : ""} below.`);
  return [
    ["Findings", list(findings)],
    ["Estimates", estimatesParts(result, contents)],
    ...setSections(result),
    ["Decisions", decisionsParts(result)],
    ["Preferences", preferencesParts(result, contents)],
    ["People", peopleParts(result, contents)],
    ...(contents.predictions ?? []).map((each, i, all): Section => [
      `Prediction${all.length > 1 ? ` ${i + 1}` : ""}`,
      predictionParts(each),
    ]),
    ["Residuals and outliers", residualsParts(result)],
    ["Warnings", warnings.length > 0 ? list(warnings, "warnings") : [paragraph("None.")]],
    ["What was read", accountBlocks(account, withoutFolders)],
    ["Model", modelParts(result)],
    ["How to rerun it", rerunBlocks(result, contents.command, contents.bootstrap)],
  ];
}

async function partHtml(part: Part): Promise<string> {
  switch (part.kind) {
    case "figure": {
      const caption = part.caption && `<figcaption>${escapeHtml(part.caption)}</figcaption>`;
      return `<figure>${await chartHtml(part.chart)}${caption}</figure>`;
    }
    case "details":
      return `<details><summary>${part.summary}</summary>${toHtml([part.block])}</details>`;
    default:
      return toHtml([part]);
  }
}

export async function reportPage(
  result: FitResult,
  contents: ReportContents,
  task: Task,
): Promise<string> {
  const { model, data, method, status } = result;
  const title = contents.title ?? model.name ?? "What the decisions reveal";
  const source = withoutFolders(data.source).replace(/^The /, "the ");
  const byline = `${decisionCount(result)} from ${source}. Method: ${method}. Status: ${status}.`;
  const body = [`<h1>${escapeHtml(title)}</h1>`, `<p class="byline">${escapeHtml(byline)}</p>`];
  const filled = sections(result, contents).filter(([, parts]) => parts.length > 0);
  for (const [index, [heading, parts]] of filled.entries()) {
    task.report("drawing", index / filled.length);
    body.push(`<h2 id="${heading.replaceAll(" ", "-")}">${heading}</h2>`);
    for (const part of parts) body.push(await partHtml(part));
    await task.pause();
  }
  return page(title, body.join("\n"), STYLE + CHART_STYLE);
}
