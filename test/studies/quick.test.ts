import { expect, test } from "vitest";
import { familyNames } from "../support/zoo/zoo.mjs";
import * as accuracy from "./accuracy.mjs";
import { degenerate } from "./degenerate.mjs";
import * as inputs from "./inputs.mjs";
import * as trust from "./trust.mjs";
import * as zoo from "./zoo.mjs";

const everyFifth = familyNames.filter((_, i) => i % 5 === 1);

test.each([
  ["the paper's problems", () => accuracy.paper({ seeds: 4 })],
  ["random quadratic models", () => accuracy.randomModels({ seeds: 4 })],
  ["random models with inputs", () => inputs.randomInputs({ seeds: 6, note: console.log })],
  ["invariances", () => zoo.invariances({ families: ["orderQuantity", "slowSteaming", "truss"] })],
  ["the zoo", () => zoo.zoo({ families: everyFifth, seeds: 1, sizes: [200], note: console.log })],
  ["degenerate programs", () => degenerate({ seeds: 120, note: console.log })],
  ["efficient faces", () => accuracy.faces({ seeds: 1, sizes: [200, 2000] })],
  // With 12 data sets, true coverage of 95% falls below 9 less than once in 400.
  ["coverage", () => trust.coverage({ seeds: 12, replicates: 19, least: 0.75, most: 1 })],
  ["preferences", () => trust.preferences({ seeds: 1 })],
  ["outliers and empty cells", () => trust.dirtyData({ seeds: 3 })],
  ["units", () => trust.units({ seeds: 1 })],
])("a quick study of %s meets its targets", async (_, study) => {
  const rows = await study();
  expect(rows.length).toBeGreaterThan(0);
  expect(rows.filter(([, , , met]) => !met)).toEqual([]);
});
