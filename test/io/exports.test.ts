import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { fit, readDecisions, readModel, type ReadOptions, toRecords } from "../../src";
import { present } from "../../src/report/present";
import { limits } from "../../src/support/limits";
import { numbersOf, type Table } from "../../src/support/table";
import { exported, refusal, scratch } from "./files";
import { workbook } from "./workbooks";

const { file } = scratch();
const root = join(__dirname, "..", "..");
const read = (content: string | Uint8Array, options?: ReadOptions) =>
  readDecisions(file("data.csv", content), options);
const pairs = (table: Table) => toRecords(table).map(({ x1, x2 }) => [x1, x2]);
const said = ({ account = [] }: Table) =>
  account.flatMap((r) => [...r.notes, ...r.warnings]).join();
const twoGoals = () => readModel(join(root, "notebooks", "data", "two-goals.json"));
const TWO = [
  [1.5, 2],
  [3, 4.5],
];

describe("survey exports", () => {
  const clean = async () => pairs(await readDecisions(exported("group-case.csv")));

  test.each(["survey-3-headers.csv", "r-write-table.txt"])("%s reads as it is", async (name) => {
    expect(pairs(await readDecisions(exported(name)))).toEqual(await clean());
  });

  test.each(["form-questions.csv", "dotted-headers.csv", "unit-headers.csv"])(
    "%s reads by the mapping that the message suggests",
    async (name) => {
      const [model, table] = [await twoGoals(), await readDecisions(exported(name))];
      const message = await refusal(() => fit(model, table));
      const rename = JSON.parse(/rename: (\{.*\}) \}/.exec(message)![1]);
      expect(message).toContain(`--rename x1="${rename.x1}" --rename x2="${rename.x2}"`);
      expect(pairs(await readDecisions(exported(name), { rename }))).toEqual(await clean());
    },
  );

  test("a mapping may use the question, and may swap names", async () => {
    const rename = { x2: "How much of the first?", x1: "x2" };
    const table = await readDecisions(exported("survey-3-headers.csv"), { rename });
    expect(pairs(table)).toEqual((await clean()).map((row) => row.reverse()));
    expect(await refusal(() => read("a,b\n1,2", { rename: { x1: "c" } }))).toMatch(
      /no columns "c"/,
    );
  });

  test("groups that differ in case are pointed out, as is what the reader left out", async () => {
    const text = `${readFileSync(exported("group-case.csv"), "utf8")}\nid,group,x1,x2\nQ,east,1,2\n`;
    const { warnings } = await fit(await twoGoals(), await read(text), { group: "group" });
    expect(warnings.join()).toMatch(
      /"SOUTH" and "south" differ only in case.*only the first table/,
    );
  });
});

test.each<[string, string | Uint8Array, RegExp, ReadOptions?]>([
  ["a note", "x1,x2\n1.5,2\n3,4.5\nSource: made up\n", /Skipped 1 line of notes.*line 4/],
  ["padded notes", "x1;x2\n1,5;2\n3;4,5\n;\nNotes;\nmade up;\n", /Skipped 2 lines/],
  [
    "a note with commas",
    "x1,x2\n1.5,2\n3,4.5\n\nNote: all made up, Jan 5, 2024\n",
    /Skipped 1 line/,
  ],
  ["a note in a sheet", workbook({ A: [["x1", "x2"], ...TWO, [], ["Made up"]] }), /Skipped 1 row/],
  ["a wider table below", "x1,x2\n1.5,2\n3,4.5\n\nTrades\na,b,c\n1,2,3\n", /first table.*to 6/],
  ["a footer", "id,x1,x2\na,1.5,2\nb,3,4.5\n\nPage:,1,\nBy:,me,\n", /line 5.*footer/],
  ["a count of its rows", "x1,x2\n1.5,2\n3,4.5\nRows exported:,2\n", /line 4.*footer/],
  ["totals", "x1,x2,id\n1.5,2,1\n3,4.5,2\n4.5,6.5,Total\n", /line 4.*sums up/],
  ["an account's total", "id,x1,x2\na,1.5,2\nb,3,4.5\nAccount Total,4.5,--\n", /sums up/],
  ["units in brackets", "x1,x2\n(h),[kg]\n1.5,2\n3,4.5\n", /lines 1 to 2/],
  ["any second row", "x1,x2\nhours,kilos\n1.5,2\n3,4.5\n", /lines 1 to 2/, { dataRow: 3 }],
  [
    "SurveyMonkey's header",
    "Respondent ID,How much?,,Why?\n,Oats,Milk,Open-Ended Response\n11,1.5,2,so\n12,3,4.5,\n",
    /lines 1 to 2/,
    { rename: { x1: "How much? Oats", x2: "Milk" } },
  ],
  ["R's row names with commas", '"x1","x2"\n"a",1.5,2\n"b",3,4.5\n', /no header/],
  ["R's row names, unquoted", "x1\tx2\n1\t1.5\t2\n2\t3\t4.5\n", /no header/],
  ["gzip", gzipSync("x1,x2\n1.5,2\n3,4.5\n"), /^$/],
  ["gzip in two members", Buffer.concat([gzipSync("x1,x2\n1.5,2\n"), gzipSync("3,4.5\n")]), /^$/],
  ["an empty line among the rows", "x1,x2\n1.5,2\n\n3,4.5\n", /^$/],
])("reads a table with %s", async (_, content, account, options = undefined) => {
  const table = await read(content, options);
  expect(pairs(table)).toEqual(TWO);
  expect(said(table)).toMatch(account);
});

test("rows that only resemble notes or totals are kept", async () => {
  for (const last of [
    "P3,,",
    "Other:,3,",
    "Records,7,",
    "\nP3,NA,NA",
    "Total Return Fund,7,7",
    "Mary Ann Lee,,",
    "#DIV/0!,,",
  ]) {
    expect((await read(`id,x1,x2\nP1,1,2\nP2,3,4\n${last}\n`)).rowCount).toBe(3);
  }
  expect((await read("ticker,value\nAAA,1\nBBB,2\nSUM,7\n")).rowCount).toBe(3);
});

test.each<[string, string | Uint8Array, RegExp]>([
  ["a note among the rows", "x1,x2\n1,2\n\nSource: made up\n3,4\n", /line 4.*1 cell/],
  ["a row cut short", "id,group,x1\nP1,a,1\nP2,b", /line 3.*2 cells/],
  ["decimal commas that shift a row", "id,x1\nP1,1,5\nP2,2,5\n", /line 2.*3 cells/],
  ["Stata", "<stata_dta><header><release>118</release>", /Stata file.*export delimited/],
  ["old Stata", Buffer.of(114, 2, 1, 0, 2, 0), /Stata file/],
  ["SPSS", "$FL2@(#) IBM SPSS STATISTICS", /SPSS file.*read_sav/],
  ["half a gzip file", gzipSync("x1,x2\n1,2\n".repeat(99)).subarray(0, 25), /damaged gzip/],
  ["half a Parquet file", readFileSync(exported("polars-zstd.parquet")).subarray(0, 99), /Parquet/],
])("refuses %s", async (_, content, message) => {
  expect(await refusal(() => read(content))).toMatch(message);
});

test("gzip is read in chunks, and within the limit once unpacked", async () => {
  const packed = gzipSync(`x1,x2\n${"1.5,2\n".repeat(400_000)}3,4.5\n`);
  const { rowCount, columns } = await read(packed);
  expect([rowCount, columns[1].numbers.at(-1)]).toEqual([400_001, 4.5]);
  const { fileBytes } = limits;
  Object.assign(limits, { fileBytes: 1_000_000 });
  const message = await refusal(() => read(packed)).finally(() =>
    Object.assign(limits, { fileBytes }),
  );
  expect(message).toMatch(/Too many bytes.*when unpacked/);
});

test("reads Parquet as Polars writes it", async () => {
  expect(toRecords(await readDecisions(exported("polars-zstd.parquet")))).toEqual([
    { date: "2024-01-31", id: "007", x1: 0.125, x2: -3 },
    { date: "2024-02-29", id: "008", x1: NaN, x2: 12000 },
  ]);
});

describe("workbooks", () => {
  test("cells need no addresses", async () => {
    expect(pairs(await readDecisions(exported("no-cell-addresses.xlsx")))).toEqual([[1, 2]]);
  });

  test("a formula counts by its saved value, and is an error without one", async () => {
    const { columns } = await readDecisions(exported("formula-no-value.xlsx"));
    expect(await refusal(() => numbersOf(columns[1]))).toMatch(/formula in B3 has no saved value/);
    const saved = { xml: '<c r="@"><f>1+1</f><v>2</v></c>' };
    const blank = { xml: '<c r="@" t="str"><f>""</f><v></v></c>' };
    const table = await read(
      workbook({
        A: [
          ["x1", "x2"],
          [1, saved],
          [3, blank],
        ],
      }),
    );
    expect([...numbersOf(table.columns[1])]).toEqual([2, NaN]);
  });

  test("are read from standard input, in a program given as a module", () => {
    const program = `import { readDecisions, toRecords } from "./dist/src/index.js";
      console.log(JSON.stringify(toRecords(await readDecisions("-"))[0]));`;
    const input = readFileSync(exported("plain.xlsx"));
    const options = { cwd: root, input, encoding: "utf8" } as const;
    const { stdout } = spawnSync(process.execPath, ["--input-type=module", "-e", program], options);
    expect(JSON.parse(stdout)).toEqual({ x1: 1, x2: 2 });
  });
});

test("ids stay text in records, and amounts become numbers", async () => {
  const rows = toRecords(await readDecisions(exported("13f-table.tsv")));
  expect(rows.map((row) => row.CUSIP)).toEqual(["12345E105", "001234567", "98765E101"]);
  expect(rows.filter((row) => row.VALUE > 600)).toHaveLength(2);
  const [row] = toRecords(await read("a,b,c,id\n12345E105,1e3,1234567890123456789,7\n"));
  expect(row).toEqual({ a: "12345E105", b: 1000, c: "1234567890123456789", id: 7 });
});

test("data frames are known by their shapes", () => {
  const day = new Date("2024-01-31");
  const cells: Record<string, unknown[]> = { date: [day, null], x1: [1n, null] };
  const [names, lists] = [Object.keys(cells), Object.values(cells)];
  const arquero = { columnNames: () => names, array: (name: string) => cells[name] };
  const polars = {
    columns: names,
    getColumns: () => lists.map((list) => ({ toArray: () => list })),
  };
  const arrow = {
    schema: { fields: [{ name: "date", type: { typeId: 10 } }, { name: "x1" }] },
    getChildAt: (i: number) => (i === 0 ? [day.getTime(), null] : cells.x1),
  };
  for (const frame of [arquero, polars, arrow]) {
    expect(toRecords(frame)).toEqual([
      { date: "2024-01-31", x1: 1 },
      { date: "", x1: NaN },
    ]);
  }
});

test("respellings of a table with inputs and people give the clean file's records", async () => {
  const path = join(root, "notebooks", "data", "sharing-simulated.csv");
  const [head, ...lines] = readFileSync(path, "utf8").trim().split("\n");
  const names = head.split(",");
  const rename = Object.fromEntries(names.map((name) => [name, `player.${name}`]));
  const body = lines.join("\n");
  const ids = names.map((_, i) => `"{""ImportId"":""QID${i}""}"`);
  const clean = toRecords(await readDecisions(path));
  for (const [content, options] of [
    [`${head}\n${names.map((name) => `What was ${name}?`)}\n${ids}\n${body}`],
    [`${Object.values(rename)}\n${body}\n\nSource: simulated`, { rename }],
    [
      gzipSync(
        `${head}\n${body}`.replaceAll(",", ";").replaceAll(".", ",").replaceAll("\n", "\r\n"),
      ),
    ],
    [
      `"${names.join('" "')}"\n${lines.map((line, i) => `"${i + 1}" ${line.replaceAll(",", " ")}`).join("\n")}`,
    ],
  ] as [string, ReadOptions?][]) {
    expect(toRecords(await read(content, options))).toMatchObject(clean);
  }
});

test("a table shows its columns' types, ranges and gaps, and what was skipped", async () => {
  const rows = "007,2024-01-31,1.5,1\n008,2024-02-29,,2\n009,2024-01-05,-3,x\n";
  const textOf = async (body: string) =>
    (
      present(await read(`id,date,x1,x2\n${body}\nSource: made up`))![0] as { text: string }
    ).text.replace(/\s+/g, " ");
  expect(await textOf(rows)).toMatch(
    /id: text, 3 values. date: dates, 2024-01-05 to 2024-02-29. x1: numbers, -3 to 1.5, 1 gap. x2: mixed.*such as x.*Skipped 1 line/,
  );
  expect(await textOf(rows.repeat(20))).toMatch(/Column Type Range Gaps.* x1 numbers -3 to 1.5 20/);
});

describe("rows and cells that could pass for something else", () => {
  const body = "a,1,2\nb,3,7\nc,8,6\n";

  test.each([
    [`${body}Mean,4,5\nSD,3.6,2.6\nN,3,3`, "line 5,"],
    [`${body},12,15`, "line 5,"],
    [`All,12,15\n${body}`, "line 2,"],
    [`${body}Subtotal,12,15\nd,1,1\ne,2,5\nSubtotal,3,6\nf,9,9`, "line 5, line 8,"],
  ])("totals that are kept get a warning: %j", async (rows, place) => {
    expect(said(await read(`id,x1,x2\n${rows}`))).toContain(`stand in ${place} and were kept`);
  });

  test.each([`${body}d,4,5`, `${body}Average,4,5\nAverage,1,1\nd,2,2`, "a,1,1\nb,2,2\nc,3,3"])(
    "a chance agreement gets none: %j",
    async (rows) => expect(said(await read(`id,x1,x2\n${rows}`))).toBe(""),
  );

  test.each(["", "Survey\n\n"])(
    "years under spanning headings belong to the header: %j",
    async (title) => {
      expect(
        toRecords(await read(`${title}id,Food,,Rent,\n,2023,2024,2023,2024\na,1,2,3,4`)),
      ).toEqual([{ id: "a", "Food 2023": 1, "Food 2024": 2, "Rent 2023": 3, "Rent 2024": 4 }]);
    },
  );

  test("thousands that only another column settles are in the account", async () => {
    expect(said(await read("x1;x2\n1.234;2,5"))).toContain('"1.234" was read as 1234');
    expect(said(await read("x1;x2\n1.234;2.5"))).toBe("");
  });

  test("records keep both columns of one name", async () => {
    expect(toRecords(await read("q,q\n1,2"))).toEqual([{ q: 1, q_: 2 }]);
  });
});

test("Qualtrics's previews, unfinished responses and codes are named", async () => {
  const head = 'Status,Finished,x1\nType,Done,How much?\n"{""ImportId"":""status""}",a,b\n';
  for (const rows of ["Survey Preview,True,1\nIP Address,False,-99", "1,1,1\n0,0,-99"]) {
    expect(said(await read(head + rows))).toMatch(
      /preview.*\(line 4\).*unfinished \(line 5\).*-99 was read as a number in "x1"/,
    );
  }
  expect((await read(`${head}0,1,5`)).account![0].warnings).toEqual([]);
  expect(said(await read("Status,Finished,x1\n1,0,-99"))).toBe("");
});

test("Parquet's times with a zone are marked as UTC", async () => {
  const table = await readDecisions(exported("zoned-times.parquet"));
  expect(toRecords(table)).toEqual([
    { tokyo: "2024-01-01T15:00:00Z", plain: "2024-01-02T07:00:00", day: "2024-01-02" },
  ]);
  expect(said(table)).toContain('the times in "tokyo" are given in UTC');
});

test("a sheet's times of day, merged cells and hidden rows", async () => {
  const time = (days: number) => ({ xml: `<c r="@" s="1"><v>${days}</v></c>` });
  const merges = ["A2:A3", "B2:B3"].map((ref) => `<mergeCell ref="${ref}"/>`).join("");
  const Data = [
    ["g", "x1", "t"],
    ["N", 1, time(0)],
    [null, null, time(1 / 3)],
    [null, 3, time(45292 + 1 / 24)],
  ];
  const edit = (xml: string) =>
    xml
      .replace('<row r="4"', '$& hidden="1"')
      .replace(/(?<=<\/row>)<\/sheetData>/, `$&<mergeCells>${merges}</mergeCells>`);
  const table = await read(workbook({ Empty: [], Data }, edit));
  expect(toRecords(table)).toEqual([
    { g: "N", x1: 1, t: "00:00:00" },
    { g: "N", x1: NaN, t: "08:00:00" },
    { g: "", x1: 3, t: "2024-01-01T01:00:00" },
  ]);
  expect(said(table)).toMatch(/labels in "g".*numbers in "x1".*1 hidden row \(row 4\)/);
});
