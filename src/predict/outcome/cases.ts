/** Each kind of person in each of their situations. */
import { InputError } from "../../support/errors";
import { evenIndices } from "../../support/statistics";
import type { Task } from "../../support/task";
import { addTo, type Vector } from "../../support/vector";
import type { Crowd, Member } from "../crowd/crowd";
import type { Setting } from "../scenario/setting";

export interface Case {
  readonly member: Member;
  readonly row: number;
  readonly mass: number;
  /** The variables and then the objectives' values. Nothing if no decision is feasible. */
  readonly quantities: Vector | undefined;
}

/** A table of inputs may name only some people. The baseline is then theirs too. */
export function concerned({ situations }: Setting, crowd: Crowd): Crowd {
  const named = crowd.filter(({ person }) => situations.rowsOf(person).length > 0);
  if (named.length > 0) return named;
  throw new InputError("The inputs have no row for anybody who is predicted. Add their rows.");
}

export function whyInfeasible(setting: Setting, { parts, theta }: Member, row: number): Error {
  const traits = { weights: parts[0].weights, theta };
  const verdict = setting.verifier(traits, row).verdict(traits.weights);
  return setting.errorOf(
    traits,
    row,
    verdict.status === "optimal" ? { status: "failed" } : verdict,
  );
}

export function quantitiesOf(
  setting: Setting,
  { parts, theta }: Member,
  row: number,
): Vector | undefined {
  let blend: Vector | undefined;
  for (const { weights, share } of parts) {
    const x = setting.decide({ weights, theta }, row);
    if (!x) return undefined;
    addTo((blend ??= x.map(() => 0)), share, x);
  }
  return blend && setting.quantities({ weights: parts[0].weights, theta }, row, blend);
}

/** With more than `most` situations, each member starts at another, so that together they face all. */
export function casesOfMember(setting: Setting, member: Member, most: number, turn = 0): Case[] {
  const own = setting.situations.rowsOf(member.person);
  const shift = own.length > most ? turn : 0;
  const rows = evenIndices(own.length, most).map((i) => own[(i + shift) % own.length]);
  return rows.map((row) => ({
    member,
    row,
    mass: member.mass / rows.length,
    quantities: quantitiesOf(setting, member, row),
  }));
}

/** The situations that each member may face, if there are to be about `solves` in all. */
export function rowsEach(setting: Setting, crowd: Crowd, solves: number): number {
  const { situations } = setting;
  const wanted = crowd.reduce((total, { person }) => total + situations.rowsOf(person).length, 0);
  return wanted <= solves ? Infinity : Math.ceil(solves / crowd.length);
}

export async function casesOf(
  setting: Setting,
  crowd: Crowd,
  solves: number,
  task: Task,
): Promise<Case[]> {
  const most = rowsEach(setting, crowd, solves);
  const cases: Case[][] = [];
  for (const [turn, member] of crowd.entries()) {
    cases.push(casesOfMember(setting, member, most, turn));
    if (!task.due) continue;
    task.report("solving", turn / crowd.length);
    await task.pause();
  }
  return cases.flat();
}
