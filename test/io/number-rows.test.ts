import fc from "fast-check";
import { expect, test } from "vitest";
import { readDecisions } from "../../src/io/decisions";
import { decimalValue } from "../../src/io/table/decimal";
import { InputError } from "../../src/support/errors";
import { Random } from "../../src/support/random";
import { placeOfRow } from "../../src/support/table";
import { range } from "../../src/support/vector";
import { refusal, scratch } from "./files";

const { file } = scratch();

test("numbers of every length and size are read as Number reads them", async () => {
  const random = new Random(0);
  const spellings = [
    (x) => x.toExponential(1 + random.integer(24)),
    (x) => x.toFixed(4 + random.integer(24)),
    (x) => x.toPrecision(17),
  ];
  const cells = range(60_000).map(() =>
    random.pick(spellings)(random.normal() * 10 ** random.uniform(-12, 14)),
  );
  // Ties between two doubles, a negative zero, and the ends of the range.
  cells.push("9.007199254740993e15", "9.007199254740995e15", "450359962737049.65625", "-0.0", "-0");
  cells.push("4.9e-324", "1.7976931348623157e308", "1.0e-400", "1.0e23");
  const { columns } = await readDecisions(file("numbers.csv", `x\n${cells.join("\n")}\n`));
  expect(cells.filter((cell, row) => !Object.is(columns[0].numbers[row], Number(cell)))).toEqual(
    [],
  );
});

test("a tie between two doubles is left undecided, and its neighbours are not", () => {
  const near = (last) => decimalValue(900719925474099, last, 2, 1);
  expect([29, 30, 31].map(near)).toEqual([2 ** 53, NaN, 2 ** 53 + 2]);
});

test("a file gives the same table or refusal from its bytes as from its text", async () => {
  const usual = ["0", "1", "12", "-3", "0.25", "-0.125", "7.5", "1.5e3", ""];
  const odd = [
    ...["1.234", "-1.234", "1,234", "0,5", "2,5e1", "007", "-0", "5%", "1.", ".5", "1e5", "1.5e"],
    ...["1.e5", "1.0e999", "1234567890123456", "NA", "é", '"1"', '"a\n1"', " 1", "-", "1.2.3"],
    ...["Total", "Notes: a", "\n", "\n\nx", "\r"],
  ];
  const outcome = async (content, decimal) => {
    try {
      const table = await readDecisions(file("same.csv", content), { decimal });
      return { table, places: range(table.rowCount).map((row) => placeOfRow(table, row)) };
    } catch (error) {
      if (error instanceof InputError) return error.message;
      throw error;
    }
  };
  const files = fc.record({
    names: fc.shuffledSubarray(["id", "x", "y"], { minLength: 1 }),
    delimiter: fc.constantFrom(",", ";", "\t", " "),
    ending: fc.constantFrom("\n", "\r\n"),
    decimal: fc.constantFrom(undefined, undefined, ".", ","),
    kinds: fc.shuffledSubarray(usual, { minLength: 1 }),
    strays: fc.array(fc.constantFrom(...odd), { maxLength: 3 }),
    seed: fc.nat(),
  });
  await fc.assert(
    fc.asyncProperty(files, async ({ names, delimiter, ending, decimal, kinds, strays, seed }) => {
      const random = new Random(seed);
      const rows = range(300).map(() => names.map(() => random.pick(kinds)));
      for (const stray of [...strays, ...strays])
        random.pick(rows)[random.integer(names.length)] = stray;
      const text = [names, ...rows].map((row) => row.join(delimiter) + ending).join("");
      // UTF-16 is decoded first, and so never takes the way through the bytes.
      const decoded = await outcome(Buffer.from(`\ufeff${text}`, "utf16le"), decimal);
      expect(await outcome(text, decimal)).toEqual(decoded);
    }),
    { numRuns: 60, seed: 1 },
  );
});

test("an encoding that shows only after a megabyte of ASCII is still told, or refused", async () => {
  const start = `x,note\n${`1.5,${"a".repeat(995)}\n`.repeat(1100)}2.5,`;
  const ending = (last: Buffer) => file("late.csv", Buffer.concat([Buffer.from(start), last]));
  for (const encoding of ["utf8", "latin1"] as const) {
    const { columns } = await readDecisions(ending(Buffer.from("café\n", encoding)));
    expect(columns[1].text.at(-1)).toBe("café");
  }
  const cyrillic = ending(Buffer.from([0xcc, 0xee, 0xf1, 0xea, 0xe2, 0xe0, 10]));
  expect(await refusal(() => readDecisions(cyrillic))).toContain(
    "line 1102: the text is not valid",
  );
});
