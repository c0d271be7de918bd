// A picture as a PDF of one page. nbconvert needs Inkscape for any SVG that has no PDF beside it.
import { deflateSync, inflateSync } from "node:zlib";

const POINTS_PER_PIXEL = 0.75;

/** The rows of an 8-bit RGBA PNG, each still in its filter and led by the filter's number. */
function filteredRows(png: Buffer): Buffer {
  const parts: Buffer[] = [];
  // After the signature come chunks: a length, a type, the data and a checksum.
  for (let at = 8; at < png.length; at += 12 + png.readUInt32BE(at)) {
    const data = png.subarray(at + 8, at + 8 + png.readUInt32BE(at));
    if (png.toString("latin1", at + 4, at + 8) === "IDAT") parts.push(data);
  }
  return inflateSync(Buffer.concat(parts));
}

/** PDF knows PNG's filters, and they treat each channel by itself, so channels can be parted. */
function parted(rows: Buffer, width: number, height: number): { colour: Buffer; alpha: Buffer } {
  const [colour, alpha] = [3, 1].map((channels) => Buffer.alloc((1 + channels * width) * height));
  for (let from = 0, c = 0, a = 0; from < rows.length;) {
    colour[c++] = alpha[a++] = rows[from++];
    for (let x = 0; x < width; x++) {
      for (let channel = 0; channel < 3; channel++) colour[c++] = rows[from++];
      alpha[a++] = rows[from++];
    }
  }
  return { colour, alpha };
}

function stream(entries: string, data: string): string {
  return `<< ${entries} /Length ${data.length} >>\nstream\n${data}\nendstream`;
}

/** Objects are numbered from 1, and the first is the root. A character stands for a byte. */
function fileOf(objects: readonly string[]): Buffer {
  let text = "%PDF-1.4\n";
  let table = `xref\n0 ${objects.length + 1}\n0000000000 65535 f \n`;
  for (const [index, object] of objects.entries()) {
    table += `${String(text.length).padStart(10, "0")} 00000 n \n`;
    text += `${index + 1} 0 obj\n${object}\nendobj\n`;
  }
  const trailer = `trailer\n<< /Size ${objects.length + 1} /Root 1 0 R >>`;
  return Buffer.from(`${text}${table}${trailer}\nstartxref\n${text.length}\n%%EOF\n`, "latin1");
}

/** `png` is as `svgToPng` gives it, with `zoom` dots to each pixel. */
export function pngToPdf(png: Buffer, zoom: number): Buffer {
  const [width, height] = [png.readUInt32BE(16), png.readUInt32BE(20)];
  const { colour, alpha } = parted(filteredRows(png), width, height);
  const image = (rows: Buffer, channels: number, entries: string): string =>
    stream(
      `/Subtype /Image /Width ${width} /Height ${height} /BitsPerComponent 8 ${entries} ` +
        `/Filter /FlateDecode /DecodeParms << /Predictor 15 /Colors ${channels} /Columns ${width} >>`,
      deflateSync(rows).toString("latin1"),
    );
  const [across, up] = [width, height].map((dots) => ((dots / zoom) * POINTS_PER_PIXEL).toFixed(2));
  return fileOf([
    "<< /Type /Catalog /Pages 2 0 R >>",
    "<< /Type /Pages /Kids [3 0 R] /Count 1 >>",
    `<< /Type /Page /Parent 2 0 R /MediaBox [0 0 ${across} ${up}] /Contents 4 0 R ` +
      "/Resources << /XObject << /Picture 5 0 R >> >> >>",
    stream("", `${across} 0 0 ${up} 0 0 cm /Picture Do`),
    image(colour, 3, "/ColorSpace /DeviceRGB /SMask 6 0 R"),
    image(alpha, 1, "/ColorSpace /DeviceGray"),
  ]);
}
