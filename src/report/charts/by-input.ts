import type { FitResult } from "../../estimate/result";
import { InputError, listNames } from "../../support/errors";
import { checkKeys } from "../../support/options";
import { checkKind } from "../kinds";
import { inputNames } from "../facts/shape";
import type { Chart } from "../view";
import { extent, padded } from "./drawing/axis";
import { checkInput, chosenVariables, leadingInput } from "./data/choose";
import { figure, pointsEach } from "./drawing/figure";
import type { FittedOptions } from "./fitted";
import { localMeans, MOST_STRETCHES } from "./data/local-means";
import { FULL, type Panel } from "./drawing/panel";
import { observedColumn, rowLayers, type ShownRows, shownRows, trendRows } from "./data/rows";
import { BLUE, INK } from "./drawing/theme";
import type { Point } from "./drawing/thinning";

export interface ByInputOptions<V extends string = string> extends FittedOptions<V> {
  /** Default: for each variable, the input along which its fitted values move most. */
  readonly input?: string;
}

/** In dots. Each local mean is a symbol, which takes the room of five. */
const ROOM_OF_MEANS = 5 * MOST_STRETCHES;

function inputPanel(result: FitResult, name: string, input: string, shown: ShownRows): Panel {
  const [across, observed] = [input, name].map((column) => observedColumn(result, column));
  const pointOf = (row: number): Point => [across[row], observed[row]];
  // Both means are of the same rows, or empty cells would part them.
  const filled = trendRows(result).filter((row) => !Number.isNaN(observed[row]));
  const [seen, fitted] = [observed, result.rows.denoised[name]].map((values) =>
    localMeans(
      filled.map((row) => [across[row], values[row]]),
      true,
    ),
  );
  const points = [...shown.ordinary.map(pointOf), ...seen, ...fitted];
  const domains = [0, 1].map((c) => padded(extent(points.map((point) => point[c]))));
  return {
    x: { label: input, domain: domains[0] },
    y: { label: name, domain: domains[1] },
    layers: [
      ...rowLayers(shown, pointOf, domains),
      { name: "Fitted mean", mark: "line", points: fitted, colour: BLUE },
      {
        name: "Observed mean",
        mark: "points",
        points: seen,
        colour: INK,
        shape: "diamond",
        thickness: 8,
      },
    ],
  };
}

/** The decisions against an input, with the local means of the observed and of the fitted ones. */
export function byInput<V extends string>(
  result: FitResult<V>,
  options: ByInputOptions<V> = {},
): Chart {
  checkKind("charts.byInput", result, "fit");
  checkKeys("the options of charts.byInput", options, ["input", "variables"]);
  if (inputNames(result).length === 0) {
    throw new InputError(
      "charts.byInput needs a model with inputs, and this has none. Use charts.fitted.",
    );
  }
  checkInput(result, options.input);
  const { names, notes } = chosenVariables(result, options.variables);
  const inputs = names.map(
    (name) => options.input ?? leadingInput(result, name, trendRows(result)),
  );
  const columns = [...new Set([...names, ...inputs])].map((name) => observedColumn(result, name));
  const budget = pointsEach(FULL, names.length);
  const shown = shownRows(result, columns, Math.max(budget - ROOM_OF_MEANS, budget / 2));
  const others = inputNames(result).length > 1 ? ["The other inputs differ from row to row."] : [];
  const heading = {
    title: "Decisions by input",
    notes: [...notes, ...shown.notes, ...others],
    description: `${listNames(names)} against ${listNames([...new Set(inputs)])}, observed and fitted.`,
  };
  return figure(
    heading,
    names.map((name, j) => inputPanel(result, name, inputs[j], shown)),
  );
}
