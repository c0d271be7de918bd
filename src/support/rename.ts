/** Column mappings, and the advice that suggests one. */
import { InputError, listNames, quote } from "./errors";

/** Each name that is wanted, and the header that the file has for it. */
export type ColumnMapping = Readonly<Record<string, string>>;

interface Named {
  readonly name: string;
}

function words(text: string): string {
  const found = text
    .normalize("NFKC")
    .toLowerCase()
    .match(/[\p{L}\p{N}]+/gu);
  return ` ${found?.join(" ") ?? ""} `;
}

/** Quoted so that a POSIX shell passes it on as it is. */
function shellText(text: string): string {
  return /["$`\\!]/.test(text) ? `'${text.replaceAll("'", "'\\''")}'` : `"${text}"`;
}

/** Pairs in one piece of advice. More would bury the message. */
const MOST_SUGGESTED = 12;

/**
 * Advice for missing columns. A header is proposed for a name if it alone holds that name as a
 * word, as "How much of x1?" and "player.x1" hold x1.
 */
export function howToRename(missing: readonly string[], columns: readonly Named[]): string {
  const pairs = missing.slice(0, MOST_SUGGESTED).map((name) => {
    const alike = columns.filter((column) => words(column.name).includes(words(name)));
    return [name, alike.length === 1 ? alike[0].name : "ITS HEADER"];
  });
  const flags = pairs.map(
    ([name, header]) =>
      `--rename ${/^\w+$/.test(name) ? name : shellText(name)}=${shellText(header)}`,
  );
  const option = JSON.stringify(Object.fromEntries(pairs));
  return `To read a column under another name, add ${flags.join(" ")}, or give readDecisions { rename: ${option} }.`;
}

/** Where a header stands: as it is written or, failing that, by its words alone. */
export function positionsOf(header: string, names: readonly string[]): number[] {
  const where = (same: (name: string) => boolean): number[] =>
    names.flatMap((name, i) => (same(name) ? [i] : []));
  const exact = where((name) => name === header);
  return exact.length > 0 ? exact : where((name) => name !== "" && words(name) === words(header));
}

/** The names after a mapping, which may also refer to a column by another row of its header. */
export function renamedHeaders(
  names: readonly string[],
  mapping: ColumnMapping,
  source: string,
  headerRows: readonly (readonly string[])[] = [],
): string[] {
  const wanted = new Map<number, string>();
  for (const [name, header] of Object.entries(mapping)) {
    const found =
      [names, ...headerRows].map((row) => positionsOf(header, row)).find((at) => at.length > 0) ??
      [];
    if (found.length !== 1) {
      throw new InputError(
        `${source} has ${found.length || "no"} columns ${quote(header)} to read as ${quote(name)} ` +
          `(columns: ${listNames(names)}). Give the header of one column in the option rename (--rename).`,
      );
    }
    const rival = wanted.get(found[0]);
    if (rival !== undefined) {
      throw new InputError(
        `The column ${quote(header)} cannot be both ${quote(rival)} and ${quote(name)}. ` +
          "Correct the option rename (--rename).",
      );
    }
    wanted.set(found[0], name);
  }
  return names.map(
    (name, i) => wanted.get(i) ?? (Object.hasOwn(mapping, name) ? `${name} before renaming` : name),
  );
}
