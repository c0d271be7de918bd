import { createHash } from "node:crypto";
import type { Loader } from "vega" with { "resolution-mode": "import" };
import type { TopLevelSpec } from "vega-lite" with { "resolution-mode": "import" };
import { InputError, quote } from "../../support/errors";
import { escapeHtml } from "../document/html";
import type { Chart } from "../view";

/** What jitter and sampling draw from. Vega documents both but does not declare them. */
interface Randomness {
  randomLCG(seed: number): () => number;
  setRandom(source: () => number): void;
}

/** Draws a chart. The same chart always gives the same text, and nothing is fetched. */
export async function chartToSvg(chart: Chart): Promise<string> {
  // Both are slow to load and have top-level await, which `require` refuses.
  const [vega, vegaLite] = await Promise.all([import("vega"), import("vega-lite")]);
  // Vega marks the rows it is given, so it gets a copy: the one a notebook would read.
  const json = JSON.stringify(chart);
  const spec = JSON.parse(json) as TopLevelSpec;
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
    const svg = await view.toSVG().finally(() => view.finalize());
    if (problems.length === 0) return labelled(tidied(svg, json), chart.description);
  } catch (error) {
    problems.push(messageOf(error));
  }
  const name = chart.description ? `The chart ${quote(chart.description)}` : "The chart";
  throw new InputError(`${name} cannot be drawn: ${problems[0]}`);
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

const GEOMETRY = / (?:d|transform|x|y|x1|x2|y1|y2|width|height)="[^"]*"/g;
const ID = /( id="|="url\(#)([^")]+)/g;

/**
 * Rounds coordinates to a hundredth of a pixel, and renames ids. Vega numbers those from a
 * counter in the process, so they would change from run to run and collide between runs.
 */
function tidied(svg: string, json: string): string {
  const prefix = `c${createHash("sha256").update(json).digest("hex").slice(0, 10)}`;
  const ids = new Map<string, string>();
  const rename = (_match: string, opening: string, id: string): string => {
    if (!ids.has(id)) ids.set(id, `${prefix}-${ids.size}`);
    return `${opening}${ids.get(id)}`;
  };
  const round = (attribute: string): string =>
    attribute.replace(/\d+\.\d{3,}(e-\d+)?/g, (number) => String(+Number(number).toFixed(2)));
  // Only inside tags: a label may well look like an attribute.
  return svg.replace(/<[^>]+>/g, (tag) => tag.replace(GEOMETRY, round).replace(ID, rename));
}

function labelled(svg: string, description = "A chart"): string {
  return `<svg role="img" aria-label="${escapeHtml(description)}"${svg.slice("<svg".length)}`;
}
