import type { FitResult, TraceStep } from "../../estimate/result";
import { checkKind } from "../kinds";
import type { Chart } from "../view";
import { extent } from "./drawing/axis";
import { figure } from "./drawing/figure";
import type { Layer, Panel } from "./drawing/panel";
import { GREY, INK, PALETTE } from "./drawing/theme";
import type { Point } from "./drawing/thinning";

function panel(label: string, layers: readonly Layer[]): Panel {
  const [low, high] = extent(layers.flatMap(({ points }) => points.map(([, y]) => y)));
  const y = { label, log: low > 0 && high > 30 * low };
  return { x: { label: "Step", whole: true }, y, layers };
}

/** How the search went: the loss by stage, and whatever else the method recorded. */
export function trace(result: FitResult): Chart {
  checkKind("charts.trace", result, "fit");
  const steps = result.trace;
  const series = (value: (step: TraceStep) => number | undefined): Point[] =>
    steps.map((step, i) => [i + 1, value(step) ?? NaN]).filter(([, y]) => Number.isFinite(y));
  const stages = [...new Set(steps.map(({ stage }) => stage))];
  const losses = stages.flatMap((name, k): Layer[] => {
    const points = series(({ stage, loss }) => (stage === name ? loss : undefined));
    const line: Layer = { name, mark: "line", points, colour: PALETTE[k % PALETTE.length] };
    return steps.length > 60 ? [line] : [line, { ...line, mark: "points", thickness: 5 }];
  });
  const bounds = series(({ lowerBound }) => lowerBound);
  const bound: Layer = {
    name: "Lower bound",
    mark: "line",
    points: bounds,
    colour: INK,
    dashed: true,
  };
  const panels = [panel("Loss", [...losses, bound])];

  const [primal, dual] = [series((s) => s.primalResidual), series((s) => s.dualResidual)];
  if (primal.length > 0) {
    const residuals = panel("ADMM residual", [
      { name: "Primal residual", mark: "line", points: primal, colour: INK },
      { name: "Dual residual", mark: "line", points: dual, colour: GREY, dashed: true },
    ]);
    panels.push({ ...residuals, y: { ...residuals.y, log: true } });
  }
  const reassigned = series((step) => step.reassigned);
  if (reassigned.length > 0) {
    const bars = panel("Rows reassigned", [{ mark: "bars", points: reassigned, colour: GREY }]);
    panels.push({ ...bars, y: { ...bars.y, log: false, whole: true } });
  }
  const title = `Trace of "${result.method}" (${result.status})`;
  const notes = stages.length > 1 ? ["Each stage has a loss of its own."] : [];
  return figure({ title, notes, description: `${title}: the loss at each step.` }, panels);
}
