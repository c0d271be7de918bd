/** Bad input. The message names the place, the value and the remedy; the command exits with 2. */
export class InputError extends Error {
  override readonly name: string = "InputError";
}

/** A solver gave up on a well-formed problem. The command exits with 1. */
export class SolverError extends Error {
  override readonly name: string = "SolverError";
}

/** Users' text in a message: quoted, on one line, and cut short. */
export function quote(text: string): string {
  return JSON.stringify(text.length > 60 ? `${text.slice(0, 57)}...` : text);
}

/** Names in a message, the first few only. */
export function listNames(names: readonly string[], most = 12): string {
  const shown = names.slice(0, most).join(", ");
  return names.length > most ? `${shown} and ${names.length - most} more` : shown;
}

/** A count in a message, such as "1 row" or "1,200 rows". */
export function several(count: number, noun: string): string {
  return `${count.toLocaleString("en-US")} ${noun}${count === 1 ? "" : "s"}`;
}

/** A number in a message, to four significant digits. */
export function brief(value: number): string {
  return String(Number(value.toPrecision(4)));
}

/** Any value in a message, as JSON and cut short. */
export function shown(value: unknown): string {
  if (value === undefined) return "missing";
  if (typeof value === "number") return String(value);
  try {
    return JSON.stringify(value)?.slice(0, 60) ?? `a ${typeof value}`;
  } catch {
    return "not plain JSON";
  }
}
