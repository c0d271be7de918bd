/** A table's columns at a glance: their types, ranges and gaps. */
import { accounted } from "../../support/account";
import { type Column, isTextColumn, labelsOf, type Table } from "../../support/table";
import { type Block, list, paragraph, table } from "../document/blocks";
import { counted, formatCount, formatNumber, namesFile, shortened } from "../format";
import { accountBlocks } from "./account";

const ISO_DATE = /^\d{4}-\d\d-\d\d/;
const LONGEST_LABEL = 24;

type Profile = [name: string, type: string, range: string, gaps: number];

function textProfile(column: Column): Profile {
  const { name, numbers, problem } = column;
  const labels = labelsOf(column).filter((label) => label !== "");
  const gaps = numbers.length - labels.length;
  const distinct = [...new Set(labels)];
  if (distinct.every((label) => ISO_DATE.test(label))) {
    distinct.sort();
    return [name, "dates", `${distinct[0]} to ${distinct.at(-1)}`, gaps];
  }
  // One stray word makes a column of numbers unusable, and is hard to find by eye.
  const strays = labelsOf(column).filter(
    (label, row) => label !== "" && Number.isNaN(numbers[row]),
  );
  if (problem && strays.length > 0 && 2 * strays.length < labels.length) {
    const example = shortened(strays[0], LONGEST_LABEL);
    return [
      name,
      "mixed",
      `numbers and ${counted(strays.length, "other cell")}, such as ${example}`,
      gaps,
    ];
  }
  return [name, "text", counted(distinct.length, "value"), gaps];
}

function profile(column: Column): Profile {
  if (isTextColumn(column)) return textProfile(column);
  let [least, greatest, gaps] = [Infinity, -Infinity, 0];
  for (const value of column.numbers) {
    if (Number.isNaN(value)) gaps++;
    if (value < least) least = value;
    if (value > greatest) greatest = value;
  }
  if (least > greatest) return [column.name, "empty", "no values", gaps];
  const shown = (value: number): string =>
    Number.isSafeInteger(value) ? String(value) : formatNumber(value);
  return [column.name, "numbers", `${shown(least)} to ${shown(greatest)}`, gaps];
}

/** One line under a table that is shown whole, and otherwise a table of its own. */
export function columnsSummary(
  { columns, rowCount, source, account = [] }: Table,
  isWhole: boolean,
): Block[] {
  const all = columns.map(profile);
  // A small table that a cell computed is read at a glance, and the line would only repeat it.
  const isPlain = all.every(([, type, , gaps]) => type !== "mixed" && gaps === 0);
  const profiles = rowCount === 0 || (isWhole && isPlain && !namesFile(source)) ? [] : all;
  const phrases = profiles.map(
    ([name, type, range, gaps]) =>
      `${name}: ${type}, ${range}${gaps > 0 ? `, ${counted(gaps, "gap")}` : ""}.`,
  );
  const rows = profiles.map(([name, type, range, gaps]) => [name, type, range, formatCount(gaps)]);
  return [
    ...(isWhole && profiles.length > 0
      ? [paragraph(phrases.join(" "))]
      : table(["Column", "Type", "Range", "Gaps"], rows)),
    ...accountBlocks(account),
    ...list(accounted(account).warnings, "warnings"),
  ];
}
