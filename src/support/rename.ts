/** Column mappings: the advice that suggests one. */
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
