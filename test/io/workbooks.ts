import { strToU8, zipSync } from "fflate";

type Cell = string | number | null | { xml: string };

function cellXml(cell: Cell, at: string): string {
  if (cell === null) return "";
  if (typeof cell === "number") return `<c r="${at}"><v>${cell}</v></c>`;
  if (typeof cell === "string") return `<c r="${at}" t="inlineStr"><is><t>${cell}</t></is></c>`;
  return cell.xml.replace("@", at);
}

/** The smallest xlsx file with these sheets. Style 1 is a date. `edit` changes each part. */
export function workbook(
  sheets: Record<string, Cell[][]>,
  edit = (xml: string) => xml,
): Uint8Array {
  const names = Object.keys(sheets);
  const kind = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
  const each = (xml: (n: number, name: string) => string) =>
    names.map((name, i) => xml(i + 1, name)).join("");
  const files: Record<string, string> = {
    "xl/workbook.xml": `<workbook xmlns:r="${kind}"><sheets>${each(
      (n, name) => `<sheet name="${name}" sheetId="${n}" r:id="rId${n}"/>`,
    )}</sheets></workbook>`,
    "xl/_rels/workbook.xml.rels": `<Relationships>${each(
      (n) => `<Relationship Id="rId${n}" Type="${kind}/worksheet" Target="worksheets/s${n}.xml"/>`,
    )}</Relationships>`,
    "xl/styles.xml":
      '<styleSheet><cellXfs count="2"><xf numFmtId="0"/><xf numFmtId="14"/></cellXfs></styleSheet>',
  };
  names.forEach((name, i) => {
    const rows = sheets[name].map((row, r) => {
      const cells = row.map((cell, c) => cellXml(cell, `${"ABCDEFGH"[c]}${r + 1}`));
      return `<row r="${r + 1}">${cells.join("")}</row>`;
    });
    files[`xl/worksheets/s${i + 1}.xml`] =
      `<worksheet><sheetData>${rows.join("")}</sheetData></worksheet>`;
  });
  return zipSync(Object.fromEntries(Object.entries(files).map(([k, v]) => [k, strToU8(edit(v))])));
}
