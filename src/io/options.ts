import { InputError, listNames, quote } from "../support/errors";
import type { TaskOptions } from "../support/task";

export interface TextOptions extends TaskOptions {
  /** Such as "windows-1251" or "shift_jis". UTF-8, UTF-16 and Windows-1252 are detected. */
  readonly encoding?: string;
}

/** Each option is needed only where the file itself leaves the matter open. */
export interface ReadOptions extends TextOptions {
  /** One character, or "tab", or "space" for runs of blanks. */
  readonly delimiter?: string;
  /** The decimal mark. The other of the two then separates thousands. */
  readonly decimal?: "." | ",";
  /** A workbook's sheet, by name or by position from 1. */
  readonly sheet?: string | number;
  /** The line or row that holds the column names, from 1. What stands above it is skipped. */
  readonly headerRow?: number;
  /** Names for a table without a header. With `headerRow`, they replace that row's. */
  readonly columns?: readonly string[];
  /** The first line or row of data, under a header of several rows. */
  readonly dataRow?: number;
  /** Reads columns under other names: `{ x1: "How much of x1?" }`. */
  readonly rename?: Readonly<Record<string, string>>;
}

export const READ_OPTIONS = [
  "encoding",
  "delimiter",
  "decimal",
  "sheet",
  "headerRow",
  "columns",
  "dataRow",
  "rename",
] as const;
type OptionName = (typeof READ_OPTIONS)[number];

/** An option as the library and the command spell it, so that one message serves both. */
export function option(name: OptionName): string {
  return `the option ${name} (--${name.replace(/[A-Z]/, (letter) => `-${letter.toLowerCase()}`)})`;
}

const DELIMITERS = new Map([
  ["tab", "\t"],
  ["\\t", "\t"],
  ["space", " "],
  ["comma", ","],
  ["semicolon", ";"],
]);

export function delimiterOf({ delimiter }: ReadOptions): string | undefined {
  return delimiter === undefined ? undefined : (DELIMITERS.get(delimiter) ?? delimiter);
}

export function checkOptions(options: ReadOptions): void {
  const { encoding, decimal, sheet, headerRow, columns, dataRow, rename } = options;
  const isName = (value: unknown): boolean => typeof value === "string" && value.trim() !== "";
  const isPosition = (value: unknown): boolean => Number.isInteger(value) && Number(value) >= 1;
  const rules: Record<OptionName, [boolean, string]> = {
    encoding: [isName(encoding), 'a name such as "windows-1252"'],
    delimiter: [/^[^"\r\n]$/.test(delimiterOf(options) ?? ""), 'one character, "tab" or "space"'],
    decimal: [decimal === "." || decimal === ",", '"." or ","'],
    sheet: [isName(sheet) || isPosition(sheet), "a name, or a position from 1"],
    headerRow: [isPosition(headerRow), "a whole number from 1"],
    columns: [
      Array.isArray(columns) && columns.length > 0 && columns.every(isName),
      "a list of names",
    ],
    dataRow: [isPosition(dataRow) && Number(dataRow) > (headerRow ?? 0), "a row below the header"],
    rename: [
      typeof rename === "object" &&
        !!rename &&
        !Array.isArray(rename) &&
        Object.entries(rename).flat().every(isName),
      'headers by name, such as { x1: "How much?" }',
    ],
  };
  for (const [name, value] of Object.entries(options)) {
    if (value === undefined || name === "signal" || name === "onProgress") continue;
    if (!Object.hasOwn(rules, name)) {
      throw new InputError(
        `There is no option ${quote(name)} (options: ${listNames(READ_OPTIONS)}).`,
      );
    }
    const [valid, rule] = rules[name as OptionName];
    if (valid) continue;
    throw new InputError(`Set ${option(name as OptionName)} to ${rule}, not ${quote(`${value}`)}.`);
  }
}
