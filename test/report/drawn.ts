import { chartToSvg } from "../../src/report/pictures/svg";
import type { Chart } from "../../src/report/view";

/** The rows of every layer with this type of mark, in drawing order. A gap is a row of NaN. */
export function rowsOf(spec: any, type: string): number[][][] {
  const parts = spec.concat ?? spec.layer;
  if (parts) return parts.flatMap((part: any) => rowsOf({ data: spec.data, ...part }, type));
  if (spec.mark.type !== type || typeof spec.data?.values !== "string") return [];
  const lines: string[] = spec.data.values.split("\n").slice(1);
  return [lines.map((line) => line.split(",").map((cell) => (cell === "" ? NaN : Number(cell))))];
}

/** The axes of a chart with one panel. */
export function axesOf(chart: Chart): any {
  return (chart as any).layer[0].encoding;
}

const ENTITIES: Record<string, string> = { lt: "<", gt: ">", amp: "&", quot: '"', "#39": "'" };

const unescaped = (text: string) =>
  text.replace(/&(lt|gt|amp|quot|#39);/g, (_, name) => ENTITIES[name]);

/** What a reader of the markup sees, one piece of text an item. */
export function textsIn(markup: string): string[] {
  const seen = markup.replace(/<title>[^<]*<\/title>/g, "");
  return [...seen.matchAll(/>([^<>]+)</g)].map(([, text]) => unescaped(text));
}

/** What a reader sees under the pointer. */
export function titlesIn(svg: string): string[] {
  return [...svg.matchAll(/<title>([^<]*)/g)].map(([, text]) => unescaped(text));
}

export const texts = async (chart: Chart) => textsIn(await chartToSvg(chart));
export const bytes = async (chart: Chart) =>
  JSON.stringify(chart).length + (await chartToSvg(chart)).length;
