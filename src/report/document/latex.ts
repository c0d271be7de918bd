/** Blocks as LaTeX. It needs the packages amsmath, array, booktabs and longtable. */
import { oneLine } from "../format";
import { type Block, columnWidths, type Formula, numericColumns, type TableBlock } from "./blocks";

/** TeX's names for the Greek letters, which its fonts for text lack. */
export const GREEK: readonly string[] = (
  "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau " +
  "phi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega"
).split(" ");
const GREEK_LETTERS = "αβγδεζηθικλμνξπρστφχψωΓΔΘΛΞΠΣΦΨΩ";

const SPECIAL: Readonly<Record<string, string>> = {
  "\\": "\\textbackslash{}",
  "^": "\\textasciicircum{}",
  "~": "\\textasciitilde{}",
  "<": "\\textless{}",
  ">": "\\textgreater{}",
  "|": "\\textbar{}",
  "±": "$\\pm$",
  "÷": "$\\div$",
  "×": "$\\times$",
  "≤": "$\\le$",
  "≥": "$\\ge$",
  // After a row's end, LaTeX would take these for its options.
  "[": "{[}",
  "]": "{]}",
  "*": "{*}",
};

/** Makes text safe in a paragraph or a cell. */
export function escapeLatex(text: string): string {
  return oneLine(text)
    .replace(/[\\^~<>|±÷×≤≥[\]*{}$&#%_]/g, (character) => SPECIAL[character] ?? `\\${character}`)
    .replace(
      new RegExp(`[${GREEK_LETTERS}]`, "g"),
      (letter) => `$\\${GREEK[GREEK_LETTERS.indexOf(letter)]}$`,
    )
    .replace(/-(?=-)/g, "-{}");
}

/** What a page holds, in letters across and rows down. Between two columns are two letters. */
const PAGE = { letters: 84, gap: 2, rows: 30 };

function total(widths: readonly number[]): number {
  return widths.reduce((sum, width) => sum + width + PAGE.gap, 0);
}

/** Columns that keep their natural width if all fit, and otherwise share the line and wrap. */
function columnTypes(block: TableBlock): string {
  const right = numericColumns(block);
  const { natural, least } = columnWidths(block);
  if (total(natural) <= PAGE.letters) return right.map((is) => (is ? "r" : "l")).join("");
  const room = Math.max(0, PAGE.letters - total(least)) / (total(natural) - total(least) || 1);
  const widths = least.map((width, c) => width + room * (natural[c] - width));
  const type = (width: number, c: number): string => {
    const share = (Math.floor((1000 * (width + PAGE.gap)) / total(widths)) / 1000).toFixed(3);
    const ragged = right[c] ? "\\raggedleft" : "\\raggedright";
    return `>{${ragged}\\arraybackslash}p{\\dimexpr${share}\\linewidth-2\\tabcolsep\\relax}`;
  };
  return widths.map(type).join("");
}

export function tableLatex(block: TableBlock): string {
  const isNumber = numericColumns(block);
  const cell = (text: string, c: number): string =>
    isNumber[c] ? escapeLatex(text).replaceAll("-", "$-$") : escapeLatex(text);
  const line = (cells: readonly string[]): string => `${cells.join(" & ")} \\\\`;
  const isLong = block.rows.length > PAGE.rows || columnTypes(block).includes("p{");
  const environment = isLong ? "longtable" : "tabular";
  const table = [
    `\\begin{${environment}}{${columnTypes(block)}}`,
    "\\toprule",
    line(block.header.map((name) => escapeLatex(name).replaceAll("\\_", "\\_\\allowbreak{}"))),
    isLong ? "\\midrule\\endhead" : "\\midrule",
    ...block.rows.map((row) => line(row.map(cell))),
    "\\bottomrule",
    `\\end{${environment}}`,
  ].join("\n");
  const fits = total(columnWidths(block).least) <= PAGE.letters;
  return fits ? table : `{\\scriptsize\\setlength{\\tabcolsep}{2pt}\n${table}}`;
}

function formulaLatex({ label, text, tex }: Formula): string {
  if (!tex) return escapeLatex(text);
  const pieces = tex.map((piece) => `$\\displaystyle ${piece}$`).join("\\allowbreak\n");
  return label ? `${escapeLatex(label)}\\quad ${pieces}` : pieces;
}

function blockLatex(block: Block): string {
  switch (block.kind) {
    case "title":
      return `\\noindent\\textbf{${escapeLatex(block.text)}}`;
    case "paragraph":
      return `\\noindent ${escapeLatex(block.text)}`;
    case "code":
      return `\\begin{flushleft}\\ttfamily\n${block.text.split("\n").map(escapeLatex).join("\\par\n")}\n\\end{flushleft}`;
    case "list":
    case "warnings": {
      const opening = block.kind === "list" ? "\\item " : "\\item \\textbf{Warning:} ";
      const items = block.items.map((item) => opening + escapeLatex(item));
      return ["\\begin{itemize}", ...items, "\\end{itemize}"].join("\n");
    }
    case "formulas": {
      const lines = block.formulas.map(formulaLatex).join(block.flows ? ";\\quad\n" : "\\par\n");
      return `\\begin{flushleft}\n\\textit{${escapeLatex(block.heading)}}\\par\n${lines}\n\\end{flushleft}`;
    }
    case "table":
      return `\\medskip\\noindent\n${tableLatex(block)}\n\\medskip`;
  }
}

export function toLatex(blocks: readonly Block[]): string {
  return `${blocks.map(blockLatex).join("\n\n")}\n`;
}
