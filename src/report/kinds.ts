import { InputError } from "../support/errors";

const SOURCES = {
  fit: "fit or loadResult",
  frontier: "frontier",
  identification: "identify",
  bootstrap: "bootstrap",
  prediction: "predict",
  comparison: "compare",
  study: "runStudy",
} as const;

export function kindOf(value: unknown): unknown {
  return (value as { kind?: unknown } | null | undefined)?.kind;
}

/** Cells are checked loosely, and a forgotten `await` would otherwise fail far from its cause. */
export function checkKind(place: string, value: unknown, ...kinds: (keyof typeof SOURCES)[]): void {
  const kind = kindOf(value);
  if (kinds.some((each) => each === kind)) return;
  const wanted = `${place} needs the result of ${kinds.map((each) => SOURCES[each]).join(" or ")}`;
  if (value instanceof Promise) throw new InputError(`${wanted}, but got a promise. Await it.`);
  const found = typeof kind === "string" ? `kind "${kind}"` : `type ${typeof value}`;
  throw new InputError(`${wanted}, but got a value of ${found}.`);
}
