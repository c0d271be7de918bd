import { createHash } from "node:crypto";
import { createRequire } from "node:module";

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
