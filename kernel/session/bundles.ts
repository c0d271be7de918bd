import { inspect } from "node:util";
import { present } from "../../src/report/present";
import { chartToSvg } from "../../src/report/pictures/svg";
import type { View } from "../../src/report/view";
import type { Bundle } from "../protocol/wire";

/** JupyterLab and VS Code register version 5 only. */
const VEGA_LITE = "application/vnd.vegalite.v5+json";

async function bundleOf(view: View): Promise<Bundle> {
  if (view.kind === "html") return { "text/html": view.html, "text/plain": view.text };
  return {
    [VEGA_LITE]: view.chart,
    "image/svg+xml": await chartToSvg(view.chart),
    "text/plain": view.chart.description ?? "A chart",
  };
}

/** The outputs that show a value: its own views if it has any, or else what Node would print. */
export async function bundlesOf(value: unknown): Promise<Bundle[]> {
  const views = present(value);
  if (!views) return [{ "text/plain": inspect(value, { depth: 4 }) }];
  const bundles: Bundle[] = [];
  // One at a time, since charts share a random number generator.
  for (const view of views) bundles.push(await bundleOf(view));
  return bundles;
}
