import { readFile } from "node:fs/promises";
import type * as Renderer from "@resvg/resvg-wasm";

/** Charts bring their own font, so that a machine without any draws the same picture. */
const FONT = { family: "DejaVu Sans", files: ["DejaVuSans.ttf", "DejaVuSans-Bold.ttf"] };

/** The renderer crashes on a line to a point millions of pixels away. From here it looks the same. */
const FARTHEST = 1e5;

function withinReach(svg: string): string {
  const nearer = (number: string): string => (Number(number) > FARTHEST ? `${FARTHEST}` : number);
  return svg.replace(/ d="M[^"<>]*"(?=[^<>]*>)/g, (path) =>
    path.replace(/[\d.]+(e[+-]\d+)?/g, nearer),
  );
}

let loading: Promise<{ renderer: typeof Renderer; fontBuffers: Uint8Array[] }> | undefined;

async function load(): NonNullable<typeof loading> {
  const read = (file: string): Promise<Uint8Array> => readFile(require.resolve(file));
  const renderer = await import("@resvg/resvg-wasm");
  await renderer.initWasm(read("@resvg/resvg-wasm/index_bg.wasm"));
  const fonts = FONT.files.map((file) => read(`dejavu-fonts-ttf/ttf/${file}`));
  return { renderer, fontBuffers: await Promise.all(fonts) };
}

/** A picture as PNG, with `zoom` dots to each of its pixels. */
export async function svgToPng(svg: string, zoom: number): Promise<Buffer> {
  const { renderer, fontBuffers } = await (loading ??= load());
  const drawing = new renderer.Resvg(withinReach(svg), {
    fitTo: { mode: "zoom", value: zoom },
    font: { fontBuffers, defaultFontFamily: FONT.family, sansSerifFamily: FONT.family },
  });
  // WebAssembly's memory is not collected.
  try {
    const image = drawing.render();
    const png = Buffer.from(image.asPng());
    image.free();
    return png;
  } finally {
    drawing.free();
  }
}
