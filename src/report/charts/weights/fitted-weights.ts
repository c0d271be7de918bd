/** The weights fitted to each person, drawn as they are, where no distribution was estimated. */
import type { FitResult } from "../../../estimate/result";
import { objectiveNamesOf } from "../../../model/outline";
import { formatCount, shortened } from "../../format";
import { oneRowEach } from "../../facts/shape";
import { type Extent, extent } from "../drawing/axis";
import { histogram } from "../data/histogram";
import type { Panel } from "../drawing/panel";
import { BLUE } from "../drawing/theme";
import { sampleOf } from "../drawing/thinning";
import { dottedTriangle } from "./triangle";

/** Weights within a stretch this short get an axis of their own, instead of all of [0, 1]. */
const CROWDED = 0.4;
/** A spread below this is the solver's tolerance, and not worth a close look. */
const SAME_WEIGHT = 1e-9;

export const NOISE_INCLUDED = "Each person's estimate, noise included.";

function histogramPanel(objective: string, weights: readonly number[]): Panel {
  const [low, high] = extent(weights);
  const domain: Extent = high - low < CROWDED && high - low > SAME_WEIGHT ? [low, high] : [0, 1];
  return {
    x: { label: `Weight on ${shortened(objective, 24)}`, domain },
    y: { label: "People", whole: true },
    layers: [{ mark: "area", points: histogram(weights, domain), colour: BLUE }],
  };
}

/** Three objectives give a triangle of at most `most` dots, and any other number histograms. */
export function fittedWeights(
  result: FitResult,
  most: number,
): { panels: Panel[]; notes: string[] } {
  const names = objectiveNamesOf(result.model);
  const rows = oneRowEach(result);
  const { weights } = result.rows;
  const notes = [NOISE_INCLUDED];
  if (names.length !== 3) {
    const drawn = names.length === 2 ? names.slice(0, 1) : names;
    return {
      panels: drawn.map((name) =>
        histogramPanel(
          name,
          rows.map((row) => weights[name][row]),
        ),
      ),
      notes,
    };
  }
  const shown = sampleOf(rows, most).map((row) => names.map((name) => weights[name][row]));
  notes.push("A corner is all weight on one objective.");
  if (shown.length < rows.length) {
    notes.push(`A sample of ${formatCount(shown.length)} of ${formatCount(rows.length)} people.`);
  }
  return { panels: [dottedTriangle(shown, names)], notes };
}
