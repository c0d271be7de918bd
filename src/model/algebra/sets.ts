import { InputError, quote } from "../../support/errors";
import { checkLimit } from "../../support/limits";
import { range } from "../../support/vector";
import type { Member, SetSpec } from "../spec";
import type { Indexed, Members } from "./scope";

function listed(place: string, list: readonly Member[]): Members {
  checkLimit("members", list.length, `members in ${place}`, "Use a smaller set.");
  const members = new Set<string>();
  for (const member of list.map(String)) {
    if (members.has(member)) {
      throw new InputError(`In ${place}, ${quote(member)} stands twice. Remove or rename one.`);
    }
    members.add(member);
  }
  return [...members];
}

/** Members are kept as text, which is how the keys of a constant hold whole numbers too. */
export function readSet(name: string, spec: SetSpec): Indexed<Members> {
  const place = `the set ${quote(name)}`;
  if (Array.isArray(spec)) return { rank: 0, entries: listed(place, spec) };
  const { from, to } = spec as { from?: unknown; to?: unknown };
  if (typeof from === "number" && typeof to === "number") {
    if (to < from) throw new InputError(`In ${place}, from ${from} is above to ${to}. Swap them.`);
    checkLimit("members", to - from + 1, `members in ${place}`, "Use a smaller set.");
    return { rank: 0, entries: range(to - from + 1).map((k) => String(from + k)) };
  }
  const lists = Object.entries(spec as Record<string, Member[]>).map(
    ([key, list]) => [key, listed(`the set ${quote(`${name}[${key}]`)}`, list)] as const,
  );
  return { rank: 1, entries: new Map(lists) };
}
