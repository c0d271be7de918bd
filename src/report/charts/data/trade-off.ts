/** What the charts of weights and of efficient sets need of a fit. */
import type { FitResult } from "../../../estimate/result";
import { InputError, listNames } from "../../../support/errors";
import { formatNumber } from "../../format";
import { hasTradeOff, personalUnknowns } from "../../facts/shape";

export function checkTradeOff(place: string, result: FitResult): void {
  if (hasTradeOff(result)) return;
  throw new InputError(
    `${place} shows a trade-off, but the model has one objective. Use charts.fitted.`,
  );
}

export function checkEfficientSet(place: string, result: FitResult): void {
  checkTradeOff(place, result);
  if (result.efficientSet.points.length > 0) return;
  throw new InputError(
    `${place} has no efficient set to draw, since the model has no solution at the median inputs. ` +
      "Use charts.fitted, or draw frontier(model, { unknowns, inputs }) at inputs of your own.",
  );
}

/** Says whose efficient set a fit holds, if it is not everybody's. */
export function medianNotes(result: FitResult): string[] {
  const personal = [...personalUnknowns(result).keys()].map(
    (name) => [name, result.estimate[name]] as const,
  );
  const medians = [...Object.entries(result.inputs ?? {}), ...personal].map(
    ([name, value]) => `${name} = ${formatNumber(value)}`,
  );
  return medians.length > 0 ? [`At the medians: ${listNames(medians)}.`] : [];
}
