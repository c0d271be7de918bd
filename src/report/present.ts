import { brief } from "../support/errors";
import { isTable, type Table } from "../support/table";
import { escapeHtml } from "./html";
import { isChart, type View } from "./view";

const ROWS_SHOWN = 10;

/** What a value looks like in a notebook, or undefined if it has no look of its own. */
export function present(value: unknown): View[] | undefined {
  if (isChart(value)) return [{ kind: "chart", chart: value }];
  if (isTable(value)) return [tableView(value)];
  return undefined;
}

function tableView({ columns, rowCount }: Table): View {
  const header = columns.map((column) => column.name);
  const rows = Array.from({ length: Math.min(rowCount, ROWS_SHOWN) }, (_, row) =>
    columns.map(({ numbers, text }) => text?.[row] ?? brief(numbers[row])),
  );
  const line = (tag: string, cells: string[]): string =>
    `<tr>${cells.map((cell) => `<${tag}>${escapeHtml(cell)}</${tag}>`).join("")}</tr>`;
  const body = rows.map((row) => line("td", row)).join("");
  const count = `${rows.length} of ${rowCount} rows`;
  return {
    kind: "html",
    html: `<table><thead>${line("th", header)}</thead><tbody>${body}</tbody></table><p>${count}</p>`,
    text: [...[header, ...rows].map((row) => row.join("\t")), count].join("\n"),
  };
}
