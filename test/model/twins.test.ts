/** Random indexed models against twins that are spelled out here, with no set or constant. */
import fc from "fast-check";
import { expect, test } from "vitest";
import { solve } from "../../src/forward/solve";
import { expectClose } from "./support";

type Member = string | number;
/** An index, with the members that it runs over. */
type Index = { name: string; set: "items" | "days" };
type At = Record<string, Member>;
/** One formula: in the algebra, and spelled out for given members. */
type Twin = { text: string; spelled: (at: At) => string };

const TEXTS = ["oats", "brown rice", "Ben's", "b-2", "été", "7 up"];

function twinModels(draw: (count: number) => number) {
  const pick = <T>(list: readonly T[]) => list[draw(list.length)];
  const first = draw(4) - 1;
  const sets: Record<string, Member[]> = {
    items: TEXTS.slice(draw(3), 3 + draw(4)),
    days: Array.from({ length: 2 + draw(2) }, (_, k) => first + k),
  };
  const table = <T>(set: string, value: () => T) =>
    Object.fromEntries(sets[set].map((member) => [member, value()]));
  const number = () => (1 + draw(20)) / 4;
  const c = table("items", number);
  const Q = table("items", () => table("days", number));
  const plain = (stem: string, i: Member, t?: Member) =>
    `${stem}${sets.items.indexOf(i)}${t === undefined ? "" : `_${Number(t) - first}`}`;

  const subscript = (set: string, indices: Index[]) => {
    const own = indices.filter((index) => index.set === set);
    const member = pick(sets[set]);
    if (own.length === 0 || draw(5) === 0) {
      return { text: draw(2) ? `"${member}"` : `${member}`, of: () => member };
    }
    const { name } = pick(own);
    return { text: name, of: (at: At) => at[name] };
  };
  const coefficient = (indices: Index[]): Twin => {
    const [i, t] = [subscript("items", indices), subscript("days", indices)];
    const day = indices.find(({ set }) => set === "days")?.name;
    return pick<Twin>([
      { text: `c[${i.text}]`, spelled: (at) => `${c[i.of(at)]}` },
      { text: `Q[${i.text}, ${t.text}]`, spelled: (at) => `${Q[i.of(at)][t.of(at)]}` },
      { text: `a[${i.text}]`, spelled: (at) => plain("a", i.of(at)) },
      { text: `p[${i.text}]`, spelled: (at) => plain("p", i.of(at)) },
      { text: `0.9^${day ?? 2}`, spelled: (at) => `${0.9 ** Number(day ? at[day] : 2)}` },
    ]);
  };
  const linear = (indices: Index[], depth: number): Twin => {
    const kind = depth === 0 ? 0 : draw(4);
    if (kind === 0) {
      const [k, i, t] = [
        coefficient(indices),
        subscript("items", indices),
        subscript("days", indices),
      ];
      return {
        text: `${k.text}*x[${i.text},${t.text}]`,
        spelled: (at) => `${k.spelled(at)}*${plain("x", i.of(at), t.of(at))}`,
      };
    }
    if (kind === 1) {
      const [a, b] = [linear(indices, depth - 1), linear(indices, depth - 1)];
      return {
        text: `${a.text} - (${b.text})`,
        spelled: (at) => `${a.spelled(at)} - (${b.spelled(at)})`,
      };
    }
    const index: Index = { name: `k${indices.length}`, set: pick(["items", "days"] as const) };
    const other = subscript(index.set, indices);
    const rival = indices.some(({ name }) => name === other.text) ? other.text : undefined;
    const body = linear([...indices, index], depth - 1);
    const skips = kind === 3 && rival !== undefined;
    return {
      text: `sum(${index.name} in ${index.set}${skips ? ` if ${index.name} != ${rival}` : ""}: ${body.text})`,
      spelled: (at) => {
        const members = sets[index.set].filter((member) => !skips || member !== other.of(at));
        return `(${["0", ...members.map((m) => body.spelled({ ...at, [index.name]: m }))].join(" + ")})`;
      },
    };
  };

  const i: Index = { name: "i", set: "items" };
  const [gain, load] = [linear([], 3), linear([i], 2)];
  const cells = sets.items.flatMap((item) => sets.days.map((day) => [item, day] as const));
  const indexed = {
    sets: { ...sets, days: draw(2) ? sets.days : { from: first, to: Number(sets.days.at(-1)) } },
    constants: { c, "Q[items, days]": sets.items.map((item) => sets.days.map((t) => Q[item][t])) },
    inputs: { "p[items]": {} },
    variables: { "x[i in items, days]": { min: "-c[i]", max: "Q" } },
    unknowns: { "a[items]": { min: 0, max: 9 } },
    objectives: {
      gain: { maximize: gain.text },
      miss: "sum(i in items, t in days: (x[i,t] - a[i])^2)",
    },
    constraints: [
      `load[i in items]: -1 <= ${load.text} <= c[i]`,
      `ramp[i in items, t in days if t > ${first}]: x[i,t] - x[i,t-1] >= -0.25`,
    ],
  };
  const each = (stem: string, value: () => unknown) =>
    Object.fromEntries(sets.items.map((item) => [plain(stem, item), value()]));
  const spelled = {
    inputs: each("p", () => ({})),
    variables: Object.fromEntries(
      cells.map(([item, t]) => [plain("x", item, t), { min: -c[item], max: Q[item][t] }]),
    ),
    unknowns: each("a", () => ({ min: 0, max: 9 })),
    objectives: {
      gain: { maximize: gain.spelled({}) },
      miss: cells
        .map(([item, t]) => `(${plain("x", item, t)} - ${plain("a", item)})^2`)
        .join(" + "),
    },
    constraints: [
      ...sets.items.map((item) => `${load.spelled({ i: item })} >= -1`),
      ...sets.items.map((item) => `${load.spelled({ i: item })} <= ${c[item]}`),
      ...cells
        .filter(([, t]) => t !== first)
        .map(([item, t]) => `${plain("x", item, t)} + 0.25 >= ${plain("x", item, Number(t) - 1)}`),
    ],
  };
  const [a, p] = [table("items", number), table("items", number)];
  const options = (name: (stem: string, item: Member) => string) => ({
    weights: [1, 2],
    unknowns: Object.fromEntries(sets.items.map((item) => [name("a", item), a[item]])),
    inputs: Object.fromEntries(sets.items.map((item) => [name("p", item), p[item]])),
  });
  return {
    found: solve(
      indexed as any,
      options((stem, item) => `${stem}[${item}]`),
    ),
    wanted: solve(spelled as any, options(plain)),
    names: cells.map(([item, t]) => `x[${item},${t}]`),
  };
}

test("a random indexed model decides as its spelled-out twin does", () => {
  const agrees = (generate: fc.GeneratorValue) => {
    const { found, wanted, names } = twinModels((count) => generate(fc.nat, count - 1));
    expect(Object.keys(found.decision)).toEqual(names);
    expectClose(Object.values(found.decision), Object.values(wanted.decision));
    expectClose(Object.values(found.objectives), Object.values(wanted.objectives));
  };
  fc.assert(fc.property(fc.noBias(fc.gen()), agrees), {
    seed: 1,
    numRuns: 60,
    endOnFailure: true,
  });
});
