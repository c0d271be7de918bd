import { withoutFolders } from "../report/page/rerun";

function shellWord(word: string): string {
  return /^[\w@%+:,./-][\w@%+=:,./-]*$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

/** The command as a POSIX shell would take it, with absolute `paths` cut to their file names. */
export function commandLine(
  words: readonly string[],
  paths: readonly (string | undefined)[],
): string {
  const shareable = (word: string): string => {
    const flag = paths.includes(word) ? "" : (/^[^=]+=/.exec(word)?.[0] ?? "");
    const value = word.slice(flag.length);
    return paths.includes(value) ? flag + withoutFolders(value) : word;
  };
  return ["imop", ...words.map(shareable)].map(shellWord).join(" ");
}
