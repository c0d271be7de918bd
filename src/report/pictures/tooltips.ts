/** Vega's tooltips need a script. In a picture they become SVG titles, which need none. */
import { oneLine } from "../format";
import { HOVER_STYLE } from "../view";

/** What is read of Vega's scene: marks hold items, and a group's items hold marks. */
export interface SceneMark {
  readonly marktype: string;
  readonly items: readonly {
    readonly items?: readonly SceneMark[];
    readonly tooltip?: unknown;
    aria?: boolean;
    description?: string;
  }[];
}

/** The marks whose items are drawn as one path, which can have only one title. */
const JOINED = new Set(["line", "area", "trail"]);

function isHoverLayer(layer: unknown): boolean {
  return (layer as { mark?: { style?: unknown } } | null)?.mark?.style === HOVER_STYLE;
}

/** A reviver for `JSON.parse`. A title for each point of a line or a cloud would triple its size. */
export function withoutHoverLayers(key: string, value: unknown): unknown {
  return key === "layer" && Array.isArray(value) ? value.filter((l) => !isHoverLayer(l)) : value;
}

function textOf(tooltip: unknown): string {
  if (typeof tooltip !== "object" || tooltip === null) return oneLine(String(tooltip ?? ""));
  const fields = Object.entries(tooltip).map(([name, value]) => `${name}: ${String(value)}`);
  return oneLine(fields.join(", "));
}

/** Vega writes no titles, but it does write an item's description, for `withTitles` to move. */
export function labelMarks({ marktype, items }: SceneMark): void {
  if (marktype === "group") return items.forEach((group) => group.items?.forEach(labelMarks));
  const texts = items.map(({ tooltip }) => textOf(tooltip));
  if (JOINED.has(marktype) && texts.some((text) => text !== texts[0])) return;
  items.forEach((item, i) => {
    if (texts[i] !== "") Object.assign(item, { aria: true, description: texts[i] });
  });
}

const LABELLED =
  /<(path|line|text) aria-label="([^"]*)" role="[^"]*" aria-roledescription="[^"]*"([^>]*?)(\/?)>/g;

export function withTitles(svg: string): string {
  return svg.replace(
    LABELLED,
    (_tag, name: string, text: string, attributes: string, isEmpty: string) =>
      `<${name}${attributes}><title>${text}</title>${isEmpty ? `</${name}>` : ""}`,
  );
}
