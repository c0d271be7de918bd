/** Makes Vega's SVG small, and the same from run to run. */
import { createHash } from "node:crypto";

const GEOMETRY = / (?:d|transform|x|y|x1|x2|y1|y2|width|height)="[^"]*"/g;
const ID = /( id="|="url\(#)([^")]+)/g;
/** The picture is one image to a screen reader, so its parts need not hide themselves. */
const NEEDLESS = / (?:aria-hidden="true"|opacity="1")/g;
/** Every group has a background and a foreground, and most are empty. */
const EMPTY = /^<path class="(?:back|fore)ground"[^>]* d="(?:M0,0h0v0h0Z)?"/;

/**
 * Rounds coordinates to a hundredth of a pixel, and renames ids after `seed`. Vega numbers those
 * from a counter in the process, so they would change from run to run and collide between runs.
 */
export function tidied(svg: string, seed: string): string {
  const prefix = `c${createHash("sha256").update(seed).digest("hex").slice(0, 10)}`;
  const ids = new Map<string, string>();
  const rename = (_match: string, opening: string, id: string): string => {
    if (!ids.has(id)) ids.set(id, `${prefix}-${ids.size}`);
    return `${opening}${ids.get(id)}`;
  };
  const round = (attribute: string): string =>
    attribute.replace(/\d+\.\d{3,}(e-\d+)?/g, (number) => String(+Number(number).toFixed(2)));
  // Only inside tags: a label may well look like an attribute.
  return svg.replace(/<[^>]+>/g, (tag) =>
    EMPTY.test(tag) && tag.endsWith("/>")
      ? ""
      : tag.replace(NEEDLESS, "").replace(GEOMETRY, round).replace(ID, rename),
  );
}
