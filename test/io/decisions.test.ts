import { truncateSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { strToU8, zipSync } from "fflate";
import iconv from "iconv-lite";
import papa from "papaparse";
import { describe, expect, test } from "vitest";
import { readDecisions } from "../../src/io/decisions";
import type { ReadOptions } from "../../src/io/options";
import { Splitter } from "../../src/io/formats/splitter";
import { InputError } from "../../src/support/errors";
import { limits } from "../../src/support/limits";
import { labelsOf, numbersOf, requireColumn, type Table } from "../../src/support/table";
import { refusal, scratch } from "./files";
import { workbook } from "./workbooks";

type Content = string | Uint8Array;
const { folder, file } = scratch();
const read = (content: Content, options?: ReadOptions) =>
  readDecisions(file("data.csv", content), options);
const column = (table: Table, name: string) => requireColumn(table, name, "variable", "");
const numbers = (table: Table, name: string) => [...numbersOf(column(table, name))];
const x1 = async (content: Content, options?: ReadOptions) =>
  numbers(await read(content, options), "x1");

const BODY = "007,groß,0.125,-1234.5\n008,klein,1.234,\n010,groß,-3,12000\n";
const CLEAN = `id,Größe,x1,x2\n${BODY}`;
const GERMAN = "id;Größe;x1;x2\n007;groß;0,125;-1.234,5\n008;klein;1,234;\n010;groß;-3;12.000\n";
const GRID = [
  ["id", "Größe", "x1", "x2"],
  ["007", "groß", 0.125, -1234.5],
  ["008", "klein", 1.234, null],
  ["010", "groß", -3, 12000],
];
const [NAMES, ...ROWS] = GRID as [string[], ...(typeof GRID)[number][]];
const RECORDS = ROWS.map((row) => Object.fromEntries(NAMES.map((name, i) => [name, row[i]])));
const byColumn = (shape: (cells: unknown[]) => unknown) =>
  JSON.stringify(Object.fromEntries(NAMES.map((n, i) => [n, shape(ROWS.map((row) => row[i]))])));

const SPELLINGS: Record<string, Content | [Content, ReadOptions]> = {
  "a clean file": CLEAN,
  "a byte-order mark": `\ufeff${CLEAN}`,
  "UTF-16 with tabs": iconv.encode(`\ufeff${CLEAN.replaceAll(",", "\t")}`, "utf-16le"),
  "big-endian UTF-16": iconv.encode(`\ufeff${CLEAN}`, "utf-16be"),
  "UTF-16 without a mark": iconv.encode(CLEAN, "utf-16le"),
  "Windows-1252": iconv.encode(CLEAN, "windows-1252"),
  "a named encoding": [iconv.encode(CLEAN, "macintosh"), { encoding: "macintosh" }],
  "decomposed accents": CLEAN.normalize("NFD"),
  CRLF: CLEAN.replaceAll("\n", "\r\n"),
  CR: CLEAN.replaceAll("\n", "\r"),
  "mixed line ends, none at the end": CLEAN.replace("\n", "\r\n").trimEnd(),
  semicolons: CLEAN.replaceAll(",", ";"),
  bars: CLEAN.replaceAll(",", "|"),
  blanks: CLEAN.replace(",\n", ",NA\n").replaceAll(",", "  \t "),
  "a named delimiter": [CLEAN.replaceAll(",", ":"), { delimiter: ":" }],
  "decimal commas and thousands points": GERMAN,
  "thousands spaces": GERMAN.replaceAll(".", "\u202f"),
  "quoted decimal commas": GERMAN.replace(/[^;\n]+/g, '"$&"').replaceAll(";", ","),
  "thousands commas": CLEAN.replace("-1234.5", '"-1,234.5"').replace("12000", '"12,000"'),
  "thousands apostrophes": CLEAN.replace("-1234.5", "-1’234.5").replace("12000", "12'000"),
  "a sep= line": `sep=;\r\n${GERMAN}`,
  "percent signs": CLEAN.replace("0.125", "12.5%")
    .replace("1.234", "123.4 %")
    .replace("-3", "-300%"),
  "currency signs": CLEAN.replace("-1234.5", "-$1234.50").replace("12000", "$12000"),
  "Unicode minus": CLEAN.replaceAll("-", "−"),
  "accountants' negatives": CLEAN.replace("-3", "(3)").replace("-1234.5", "1234.5-"),
  exponents: CLEAN.replace("0.125", "1.25E-01").replace("12000", "+12e3"),
  "full-width digits": CLEAN.replace("0.125", "０．１２５"),
  "Excel's text wrapper": CLEAN.replace("007", '="007"'),
  "quotes and spaces": CLEAN.replace(/[^,\n]+/g, ' "$&" '),
  "spaces around cells": CLEAN.replaceAll(",", " , "),
  "a title": `Survey, wave 2\n\n${CLEAN}`,
  "padded notes": `Survey,,,\nYear,2024,,\n2024,,,\n,,,\n${CLEAN}`,
  comments: `# one, two, three, four, five\n# source: survey\n${CLEAN}`,
  "group names above the header": `Who,,Choice,\n${CLEAN}`,
  "a row of dashes": `id,Größe,x1,x2\n,,-,-\n${BODY}`,
  "a named header row": [`a,b,c,d\n${CLEAN}`, { headerRow: 2 }],
  "no header": [BODY, { columns: NAMES }],
  "a replaced header": [`a,b,c,d\n${BODY}`, { columns: NAMES, headerRow: 1 }],
  "empty rows": `\n${CLEAN.replace("\n008", "\n\n  \n,,,\n008")},,,\n\n`,
  "a delimiter at the end of each line": CLEAN.replaceAll("\n", ",\n"),
  "extra columns": CLEAN.replaceAll("\n", ',"a note, ""long""\nand broken"\n'),
  "an unnamed index": CLEAN.replace(/^(?=.)/gm, "5,").slice(1),
  "headers in another case and spacing": `ID , größe,X 1,X_2\n${BODY}`,
  "another order": CLEAN.replace(/.+/g, (line) => line.split(",").reverse().join()),
  xlsx: workbook({ Data: GRID }),
  "xlsx with a title and an empty sheet": workbook({ Empty: [], Data: [["Survey"], [], ...GRID] }),
  "xlsx with a sheet of notes": workbook({ Notes: [["Hello"]], Data: GRID }),
  "a sheet by name": [workbook({ Other: [["x1"], [1]], Data: GRID }), { sheet: "data" }],
  "a sheet by position": [workbook({ Other: [["x1"], [1]], Data: GRID }), { sheet: "2" }],
  "JSON records": JSON.stringify(RECORDS, null, 2),
  "JSON in UTF-16": iconv.encode(`\ufeff${JSON.stringify(RECORDS)}`, "utf-16le"),
  "JSON with NaN and a final comma": JSON.stringify(RECORDS).replace("null", "NaN,"),
  "JSON with numbers as text": JSON.stringify(RECORDS).replace(/:(-?[\d.]+)/g, ':"$1"'),
  "JSON Lines": RECORDS.map((row) => JSON.stringify(row)).join("\n"),
  "wrapped JSON": JSON.stringify({ count: 3, decisions: RECORDS }),
  "JSON arrays": JSON.stringify(GRID),
  "JSON arrays without a header": [JSON.stringify(ROWS), { columns: NAMES }],
  "JSON columns": byColumn((cells) => cells),
  "pandas' columns": byColumn((cells) => ({ ...cells })),
  "pandas' split": JSON.stringify({ columns: NAMES, index: [0, 1, 2], data: ROWS }),
};

test.each(Object.keys(SPELLINGS))("reads %s", async (name) => {
  const spelling = SPELLINGS[name];
  const table = await (Array.isArray(spelling) ? read(...spelling) : read(spelling));
  expect(table.rowCount).toBe(3);
  expect(numbers(table, "x1")).toEqual([0.125, 1.234, -3]);
  expect(numbers(table, "x2")).toEqual([-1234.5, NaN, 12000]);
  expect(labelsOf(column(table, "id"))).toEqual(["007", "008", "010"]);
  expect(labelsOf(column(table, "Größe"))).toEqual(["groß", "klein", "groß"]);
});

describe("cells", () => {
  test.each(["NA", "n/a", "#N/A", "NaN", "null", "None", "-", ".", "?", '""'])(
    "%s is not observed",
    async (cell) => expect(await x1(`x1,x2\n1,2\n${cell},3\n`)).toEqual([1, NaN]),
  );

  test.each(["abc", "inf", "1e999", "#DIV/0!", "0x10", "1.2.3", "10²", "5 kg", "--5", "1 23"])(
    "%s is a problem of its column alone",
    async (cell) => {
      const table = await read(`x1,x2\n1,2\n\n${cell},3\n`);
      expect(column(table, "x1").problem).toContain(
        `data.csv, line 4, column "x1": "${cell}" is not a number`,
      );
      expect(numbers(table, "x2")).toEqual([2, 3]);
    },
  );

  test("lines are counted through quoted line breaks", async () => {
    expect(await refusal(() => x1('note,x1\r\n"a\r\nb",1\r\nc,oops\r\n'))).toContain("line 4");
  });

  test("text is kept as written, however late it is needed, and only then", async () => {
    const table = await read(
      "a,b,c,group,x1\n1.10,7,1,1.1,0.50\nNA,08,2,1.10,1\nB2,9,12345678901234567891,2,2\n",
    );
    expect(table.columns.map(({ text }) => text)).toEqual([
      ["1.10", "NA", "B2"],
      ["7", "08", "9"],
      ["1", "2", "12345678901234567891"],
      ["1.1", "1.10", "2"],
      undefined,
    ]);
  });

  test("odd names stay text", async () => {
    const names = ["__proto__", "<script>", "=1+1", "a.b", "constructor"];
    const json = `[{${names.map((name) => `"${name}": 1`).join()}}]`;
    for (const content of [`${names.join()}\n1,1,1,1,1\n`, json]) {
      const { columns } = await read(content);
      expect(columns.map(({ name, numbers }) => [name, numbers[0]])).toEqual(
        names.map((n) => [n, 1]),
      );
    }
  });

  test("a workbook's dates and errors are shown", async () => {
    const date = { xml: '<c r="@" s="1"><v>45322</v></c>' };
    const error = { xml: '<c r="@" t="e"><v>#DIV/0!</v></c>' };
    const table = await read(
      workbook({
        A: [
          ["date", "x1"],
          [date, 1],
          [date, error],
        ],
      }),
    );
    expect(column(table, "date").text).toEqual(["2024-01-31", "2024-01-31"]);
    expect(column(table, "x1").problem).toContain('row 3, column "x1": "#DIV/0!"');
  });

  test("every double is read back exactly", async () => {
    const values = fc.sample(fc.double({ noNaN: true, min: -1e300, max: 1e300 }), {
      seed: 1,
      numRuns: 500,
    });
    const short = fc
      .sample(fc.integer(), { seed: 2, numRuns: 2000 })
      .map((n, i) => (n / 977).toFixed(i % 12));
    const cells = [...values.map(String), ...short];
    expect(await x1(`x1\n${cells.join("\n")}`)).toEqual(cells.map(Number));
  });
});

describe("decimal marks", () => {
  test.each([
    ["x1,x2\n1.234,2.345\n", [1.234]],
    ["x1\n1.234\n2.345\n", [1.234, 2.345]],
    ["x1\n1,5\n2,25\n", [1.5, 2.25]],
    ["x1,x2\n1,5\n2,25\n", [1, 2]],
    ["x1;x2\n1,5;2,5\n", [1.5]],
    ["x1;x2\n1,234;0,5\n", [1.234]],
    ["x1;x2\n1.234;0,5\n", [1234]],
    ["x1;x2\n1.234;0.5\n", [1.234]],
    ['x1,x2\n"1,234",0.5\n', [1234]],
    ['x1,x2\n"12,34,567.5",1\n', [1234567.5]],
    ["# x1 x2\n1.5e+00 2.0e+00\n", [1.5]],
    ["date,7203,x1\n2024-01-02,1,2\n", [2]],
  ])("%j", async (content, expected) => expect(await x1(content)).toEqual(expected));

  test.each(["x1;x2\n1.234;5\n", 'x1,x2\n1.234,"1,2"\n', "x1\tx2\n1.234\t5\n"])(
    "%j is ambiguous until the option settles it",
    async (content) => {
      expect(await refusal(() => x1(content))).toMatch(/line 2.*1\.234 or 1234.*--decimal/);
      expect(await x1(content, { decimal: "." })).toEqual([1.234]);
      expect(await x1(content, { decimal: "," })).toEqual([1234]);
    },
  );
});

const REFUSALS: [string, Content, RegExp, ReadOptions?][] = [
  ["an empty file", "", /no rows of data/],
  ["a header alone", "x1,x2\n\n", /no rows of data/],
  ["an empty JSON list", "[]", /no rows of data/],
  ["no header", "1,2\n3,4\n", /line 1.*--columns/],
  ["a short row", "x1,x2\n1,2\n3\n", /line 3: "3" has 1 cell, but the header in line 1 has 2/],
  ["unquoted decimal commas", "x1,x2\n1,5,2,5\n", /line 2.*4 cells.*in quotes/],
  ["an open quote", 'x1,x2\n1,2\n"3,4\n5,6\n', /line 3: a quotation mark is not closed/],
  ["a row of units", "x1,x2\nkg,m\n1,2\n", /line 1.*line 2.*--header-row/],
  ["totals of other numbers", "id,x1\na,1\nb,2\nTotal,4\n", /line 4.*"Total"/],
  ["two columns of one name", "x1,x1\n1,2\n", /2 columns/],
  ["two decimal marks", "x1;x2\n1,5;1\n2.5;1\n", /line 3.*another decimal mark/],
  ["the wrong decimal mark", "x1;x2\n1,5;1\n", /line 2.*--decimal/, { decimal: "." }],
  ["some percent signs", "x1,x2\n12%,1\n15,1\n", /line 3.*same unit/],
  ["two currencies", "x1,x2\n$12,1\n€15,1\n", /line 3.*same unit/],
  ["Cyrillic", iconv.encode("x1,id\n1,Иванов\n", "cp1251"), /line 2.*--encoding/],
  ["Shift JIS", iconv.encode("x1,id\n1,山田\n", "shift_jis"), /line 2.*--encoding/],
  ["a stray byte", Buffer.concat([Buffer.from("x1,ö\n1,"), Buffer.of(0xe9)]), /line 2.*--encoding/],
  ["an unknown encoding", CLEAN, /"klingon" is not known/, { encoding: "klingon" }],
  ["a bad option", CLEAN, /--header-row\) to a whole number/, { headerRow: 0 }],
  ["a misspelt option", CLEAN, /no option "separator"/, { separator: ";" } as ReadOptions],
  ["a header row beyond the end", CLEAN, /nothing in line 9/, { headerRow: 9 }],
  ["binary data", Buffer.from(Array.from({ length: 999 }, (_, i) => (i * 89) % 256)), /binary/],
  ["an old workbook", Buffer.from("d0cf11e0a1b11ae1", "hex"), /old or password-protected/],
  ["a web page", "<!DOCTYPE html>\n<html>", /web page/],
  ["another archive", zipSync({ "a.csv": strToU8(CLEAN) }), /not an xlsx workbook/],
  ["half a workbook", workbook({ A: GRID }).slice(0, 300), /not a readable xlsx/],
  ["two sheets", workbook({ A: GRID, B: GRID }), /2 sheets.*"A", "B".*--sheet/],
  ["a missing sheet", workbook({ A: GRID }), /no sheet "C"/, { sheet: "C" }],
  ["a stray cell", workbook({ A: [[{ xml: '<c r="XFD999999"><v>1</v></c>' }]] }), /stray cells/],
  ["broken JSON", '[{"x1": 1},\n {"x1" 2}]', /line 2, column 8: expected ":"/],
  ["a repeated key", '[{"x1": 1, "x1": 2}]', /"x1" is given twice/],
  ["a respelled key", '[{"x1": 1}, {"X1": 2}]', /record 2.*one spelling/],
  ["a short JSON row", '[["x1", "x2"], [1, 2], [3]]', /row 3 has 1 cell/],
  ["a model", '{"variables": {}, "objectives": {}}', /holds a model/],
];

test.each(REFUSALS)("refuses %s", async (_, content, message, options = undefined) => {
  expect(await refusal(() => x1(content, options))).toMatch(message);
});

test("refuses missing files and folders", async () => {
  expect(await refusal(() => readDecisions(join(folder, "none.csv")))).toMatch(/no such file/);
  expect(await refusal(() => readDecisions(folder))).toMatch(/it is a folder/);
});

test("refuses files above the limits before reading them", async () => {
  const path = file("huge.csv", CLEAN);
  truncateSync(path, limits.fileBytes + 1);
  expect(await refusal(() => readDecisions(path))).toMatch(/Too many bytes/);

  const book = Buffer.from(zipSync({ "xl/workbook.xml": strToU8("<a/>") }, { level: 0 }));
  // The unpacked size stands 24 bytes into an entry of the archive's directory.
  book.writeUInt32LE(limits.documentBytes + 1, book.indexOf("PK\x01\x02") + 24);
  expect(await refusal(() => read(book))).toMatch(/when unpacked/);
});

describe("long files", () => {
  const rows = Array.from({ length: 150_000 }, (_, i) => `"né\r\n${i}";${i % 1000},125`);
  const long = `note;x1\r\n${rows.join("\r\n")}\r\nlast;1.000\r\n`;

  test("rows and characters survive the seams between chunks", async () => {
    const table = await read(long);
    expect(numbers(table, "x1")).toEqual([...rows.map((_, i) => (i % 1000) + 0.125), 1000]);
    expect(column(table, "note").text).toEqual([...rows.map((_, i) => `né\r\n${i}`), "last"]);
  });

  test("can be aborted on the way", async () => {
    const controller = new AbortController();
    const onProgress = () => controller.abort(new Error("stopped"));
    await expect(read(long, { signal: controller.signal, onProgress })).rejects.toThrow("stopped");
  });
});

test("the splitter recovers what another library wrote, wherever the text is cut", () => {
  const cell = fc.string({ unit: fc.constantFrom("a", "1", ",", '"', "\n", "\r", " ", "é") });
  const grid = fc.array(fc.array(cell, { minLength: 2, maxLength: 2 }), { minLength: 1 });
  const recovers = fc.property(grid, fc.nat(), (rows, cut) => {
    const text = papa.unparse(rows);
    const splitter = new Splitter("text", ",");
    const found: string[][] = [];
    const at = cut % text.length;
    [text.slice(0, at), text.slice(at), ""].forEach((chunk, i) => {
      splitter.feed(chunk, i === 2);
      while (splitter.next()) found.push(splitter.cells());
    });
    expect(found).toEqual(rows);
  });
  fc.assert(recovers, { seed: 3, numRuns: 2000 });
});

test("any text gives a table or an InputError", async () => {
  const pieces = [...',;\t"\n\r []{}:#-', "x1", "1", "1,5", "1.234", "NA", '"a"', "sep=", "é"];
  const text = fc.string({ unit: fc.constantFrom(...pieces), maxLength: 25, size: "max" });
  const isClear = fc.asyncProperty(text, async (content) => {
    const table = await read(content).catch((error) => expect(error).toBeInstanceOf(InputError));
    if (!table || !("columns" in table)) return;
    for (const each of table.columns) expect(each.numbers).toHaveLength(table.rowCount);
  });
  await fc.assert(isClear, { seed: 4, numRuns: 1000 });
});
