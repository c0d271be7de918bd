/** Files of very many simulated rows, and their fits. */
import { closeSync, openSync, writeFileSync, writeSync } from "node:fs";
import imop from "../../dist/src/index.js";
import { generator } from "../support/random-models.mjs";
import { timed } from "./measure.mjs";
import { errorOf, paperCases } from "./problems.mjs";

/** Simulating ten million optimal portfolios takes longer than the whole section may. */
const PORTFOLIOS = 100_000;
const ROWS_A_PERSON = 20;
const IDEAL = 5;
const DECIMALS = 6;
const BLOCK_ROWS = 10_000;
const [LF, COMMA, MINUS, POINT, ZERO] = Buffer.from("\n,-.0");

/** Each row is one of the optimal portfolios, with noise of its own. */
async function portfolios({ integer, normal }) {
  const { model, population } = paperCases["6.3"];
  const exact = { ...population, noise: undefined, rows: PORTFOLIOS, seed: 0 };
  const { columns } = await imop.simulate(model, exact);
  const next = () => {
    const drawn = integer(0, PORTFOLIOS - 1);
    return columns.map(({ numbers }) => numbers[drawn] + 0.01 * normal());
  };
  return { names: columns.map(({ name }) => name), next };
}

/** The optimum is the weighted mean of the two ideal points, moved onto the budget line if beyond it. */
function shoppers({ uniform, normal }) {
  let weight;
  const next = (row) => {
    if (row % ROWS_A_PERSON === 0) weight = uniform(0.1, 0.9);
    const [price, budget] = [uniform(0.5, 2), uniform(3, 9)];
    const [x, y] = [weight * IDEAL + (1 - weight), weight + (1 - weight) * 4];
    const excess = Math.max(price * x + y - budget, 0) / (price * price + 1);
    const decision = [x - excess * price + 0.1 * normal(), y - excess + 0.1 * normal()];
    return [Math.floor(row / ROWS_A_PERSON) + 1, price, budget, ...decision];
  };
  return { names: ["id", "price", "budget", "x", "y"], next };
}

const SIZES = [1e5, 1e6, 1e7];

const shopping = {
  model: {
    inputs: { price: { min: 0 }, budget: { min: 0 } },
    variables: { x: {}, y: {} },
    unknowns: { ideal: { min: 2, max: 10 } },
    objectives: { taste: "(x - ideal)^2 + (y - 1)^2", health: "(x - 1)^2 + (y - 4)^2" },
    constraints: ["price*x + y <= budget"],
  },
  population: { unknowns: { ideal: IDEAL } },
  draw: shoppers,
};

export const rowCases = {
  portfolios: { ...paperCases["6.3"], label: "6.3", sizes: SIZES, draw: portfolios },
  shoppers: {
    ...shopping,
    label: `Inputs, ${ROWS_A_PERSON} rows a person`,
    sizes: SIZES,
    options: { person: "id" },
  },
  // A row costs five times as much here, so ten million would take a quarter of an hour.
  strangers: { ...shopping, label: "Inputs, one row a person", sizes: SIZES.slice(0, 1) },
};

/** Like `toFixed`, which would take most of the section's time. Whole numbers stay whole. */
function putRounded(bytes, from, value) {
  const decimals = Number.isInteger(value) ? 0 : DECIMALS;
  let digits = Math.round(Math.abs(value) * 10 ** decimals);
  let length = decimals + 1;
  while (digits >= 10 ** length) length++;
  if (value < 0) bytes[from++] = MINUS;
  const end = from + length + Number(decimals > 0);
  for (let at = end - 1; at >= from; at--) {
    if (decimals > 0 && at === end - 1 - decimals) bytes[at--] = POINT;
    bytes[at] = ZERO + (digits % 10);
    digits = (digits / 10) | 0;
  }
  return end;
}

const putInFull = (bytes, from, value) => from + bytes.latin1Write(String(value), from);

/** Writes the rows as CSV, and the model beside them. */
export async function writeRows({ name, rows, inFull, file, modelFile }) {
  const { model, draw } = rowCases[name];
  const { names, next } = await draw(generator(0));
  const put = inFull ? putInFull : putRounded;
  const bytes = Buffer.alloc(32 * names.length * BLOCK_ROWS);
  const handle = openSync(file, "w");
  writeSync(handle, `${names.join(",")}\n`);
  for (let row = 0; row < rows;) {
    let at = 0;
    for (const end = Math.min(row + BLOCK_ROWS, rows); row < end; row++) {
      for (const value of next(row)) {
        at = put(bytes, at, value);
        bytes[at++] = COMMA;
      }
      bytes[at - 1] = LF;
    }
    writeSync(handle, bytes, 0, at);
  }
  closeSync(handle);
  writeFileSync(modelFile, JSON.stringify(model));
  return { cells: rows * names.length };
}

/** The default fit, from the file on. */
export async function largeFit({ name, file }) {
  const problem = rowCases[name];
  const started = performance.now();
  let forecast;
  const onProgress = ({ secondsLeft }) => {
    if (secondsLeft) forecast ??= { at: (performance.now() - started) / 1000, secondsLeft };
  };
  const { value, seconds } = await timed(async () =>
    imop.fit(problem.model, await imop.readDecisions(file), { ...problem.options, onProgress }),
  );
  const { status, criterion, estimate, intervals } = value;
  const covered = Object.entries(problem.population.unknowns).map(
    ([unknown, truth]) => intervals[unknown][0] <= truth && truth <= intervals[unknown][1],
  );
  const { user, system } = process.cpuUsage();
  const processor = (user + system) / 1e6;
  return {
    seconds,
    processor,
    forecast,
    status,
    criterion,
    error: errorOf(problem, estimate),
    covered,
  };
}
