import type { Loader } from "vega" with { "resolution-mode": "import" };
import type { TopLevelSpec } from "vega-lite" with { "resolution-mode": "import" };
import { InputError, quote } from "../../support/errors";
import { escapeHtml } from "../document/html";
import type { Chart } from "../view";
import { altText } from "./alt-text";
import { tidied } from "./tidy";
import { labelMarks, type SceneMark, withoutHoverLayers, withTitles } from "./tooltips";

/** What jitter and sampling draw from. Vega documents both but does not declare them. */
interface Randomness {
  randomLCG(seed: number): () => number;
  setRandom(source: () => number): void;
}

export interface SvgOptions {
  /** Whether the marks' tooltips become titles, which a browser shows under the pointer. */
  readonly tooltips?: boolean;
}

/** Draws a chart. The same chart always gives the same text, and nothing is fetched. */
export async function chartToSvg(
  chart: Chart,
  { tooltips = true }: SvgOptions = {},
): Promise<string> {
  // Both are slow to load and have top-level await, which `require` refuses.
  const [vega, vegaLite] = await Promise.all([import("vega"), import("vega-lite")]);
  // Vega marks the rows it is given, so it gets a copy: the one a notebook would read.
  const json = JSON.stringify(chart);
  const spec = JSON.parse(json, withoutHoverLayers) as TopLevelSpec;
  const problems: string[] = [];
  const logger = vega.logger(vega.Error, undefined, (_method, _level, [error]) => {
    problems.push(messageOf(error));
  });
  try {
    // A label on every mark would double the size; the whole picture gets one instead.
    const compiled = vegaLite.compile(spec, { config: { aria: false }, logger }).spec;
    const random = vega as unknown as Randomness;
    random.setRandom(random.randomLCG(1));
    const loader = refusingLoader(problems);
    const view = new vega.View(vega.parse(compiled), { renderer: "none", loader, logger });
    const draw = async (): Promise<string> => {
      await view.runAsync();
      if (tooltips) labelMarks((view.scenegraph() as unknown as { root: SceneMark }).root);
      return view.toSVG();
    };
    const svg = withTitles(await draw().finally(() => view.finalize()));
    if (problems.length === 0) return labelled(tidied(svg, json), altText(chart));
  } catch (error) {
    problems.push(messageOf(error));
  }
  const name = chart.description ? `The chart ${quote(chart.description)}` : "The chart";
  throw new InputError(`${name} cannot be drawn: ${problems[0]}`);
}

/** The size, in pixels, of a picture that `chartToSvg` drew. */
export function sizeOf(svg: string): { width: number; height: number } {
  const [, width, height] = /^<svg[^>]* width="([\d.]+)" height="([\d.]+)"/.exec(svg) ?? [];
  return { width: Number(width), height: Number(height) };
}

function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Vega takes a failed load for an empty table, so refusals are also noted in `problems`. */
function refusingLoader(problems: string[]): Loader {
  const refuse = (url: string): Promise<never> => {
    const message = `it refers to ${quote(url)}. Put the rows in the chart, as data: { values }.`;
    problems.push(message);
    return Promise.reject(new Error(message));
  };
  return { load: refuse, sanitize: refuse, http: refuse, file: refuse };
}

function labelled(svg: string, description: string): string {
  return `<svg role="img" aria-label="${escapeHtml(description)}"${svg.slice("<svg".length)}`;
}
