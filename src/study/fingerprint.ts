import { createHash } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { extname, join } from "node:path";

/** JSON in which the order of keys leaves no mark. Not for models, whose order has a meaning. */
export function canonical(value: unknown): string {
  return JSON.stringify(value ?? null, (_, part: unknown) =>
    typeof part === "object" && part !== null && !Array.isArray(part)
      ? Object.fromEntries(Object.entries(part).sort(([a], [b]) => (a < b ? -1 : 1)))
      : part,
  );
}

export function fingerprint(value: unknown): string {
  return createHash("sha256").update(canonical(value)).digest("hex").slice(0, 32);
}

/** Another version may fit differently, so its runs are not mixed with this one's. */
export function libraryVersion(): string {
  return (createRequire(__filename)("imop/package.json") as { version: string }).version;
}

/** The folders beside this one that only show or store results. No run imports them. */
const ABOVE_STUDIES = ["cli", "paper", "report", "io", "domains"];

function filesIn(folder: string, skipped: readonly string[] = []): string[] {
  return readdirSync(folder, { withFileTypes: true })
    .filter(({ name }) => !skipped.includes(name))
    .sort((a, b) => (a.name < b.name ? -1 : 1))
    .flatMap((entry) =>
      entry.isDirectory() ? filesIn(join(folder, entry.name)) : join(folder, entry.name),
    );
}

let code: string | undefined;

/**
 * Of the code that simulates, fits and scores, wherever it is installed. The files are read once, so
 * that a process which outlives a new build does not file its later runs under that build.
 */
export function codeFingerprint(): string {
  return (code ??= fingerprint(
    filesIn(join(__dirname, ".."), ABOVE_STUDIES)
      .filter((path) => extname(path) === extname(__filename))
      .map((path) => readFileSync(path, "utf8")),
  ));
}
