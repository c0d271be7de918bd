/** What a Qualtrics export says against taking all its rows as answers. */
import { listNames, quote, several } from "../../support/errors";
import { type Column, labelsOf, looseName, type Table } from "../../support/table";
import { isImportIds } from "./stacked-header";

/** By column, the values that mark a row. An export has either the words or their codes. */
const MARKS = [
  {
    kind: "a preview, a test or spam",
    name: "status",
    mark: /preview|test|spam|^(1|2|8|9|12|17)$/i,
  },
  { kind: "unfinished", name: "finished", mark: /^(false|0)$/i },
];
/** The code for a question that was seen and not answered. */
const UNANSWERED = -99;

interface Layout {
  readonly headerRows?: readonly (readonly string[])[];
  /** What the format calls a place. */
  readonly unit: string;
}

export function surveyWarnings(
  { columns }: Table,
  { headerRows = [], unit }: Layout,
  lineOf: (row: number) => number,
): string[] {
  const named = (name: string): Column | undefined =>
    columns.find((column) => looseName(column.name) === name);
  // People often delete the second and third rows of the header.
  if (!headerRows.some(isImportIds) && !(named("responseid") && named("finished"))) return [];
  const warnings = MARKS.flatMap(({ kind, name, mark }) => {
    const column = named(name);
    if (!column) return [];
    const lines = labelsOf(column).flatMap((label, row) => (mark.test(label) ? lineOf(row) : []));
    if (lines.length === 0) return [];
    return (
      `${quote(column.name)} marks ${several(lines.length, "response")} as ${kind} ` +
      `(${unit} ${listNames(lines.map(String))}). Such rows were kept; delete those that are not decisions.`
    );
  });
  const coded = columns.filter(({ numbers }) => numbers.includes(UNANSWERED));
  if (coded.length === 0) return warnings;
  return [
    ...warnings,
    `${UNANSWERED} was read as a number in ${listNames(coded.map(({ name }) => quote(name)))}. ` +
      "If it is the code for an unanswered question, leave those cells empty.",
  ];
}
