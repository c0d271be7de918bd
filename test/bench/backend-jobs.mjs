/** What the section `backends` measures, each in a process of its own. */
import { isDeepStrictEqual } from "node:util";
import { assign } from "../../dist/src/nearest/assign.js";
import { loadEngine } from "../../dist/src/nearest/backends/engines.js";
import { backendsUsed } from "../../dist/src/nearest/backends/option.js";
import { leadingColumns } from "../../dist/src/nearest/leading.js";
import { Task } from "../../dist/src/support/task.js";
import { generator } from "../support/random-models.mjs";
import { contest } from "./backend-contest.mjs";
import { timed } from "./measure.mjs";

/** A round repeats a short call for so many seconds. */
const LEAST_ROUND = 0.01;
/** Further rows repeat these, since drawing them would take longer than what is measured. */
const DISTINCT_ROWS = 5000;

function pointsOf(count, dimension, entry) {
  const values = new Float64Array(count * dimension);
  const drawn = Math.min(count, DISTINCT_ROWS) * dimension;
  for (let e = 0; e < drawn; e++) values[e] = entry(Math.floor(e / dimension), e % dimension);
  for (let e = drawn; e < values.length; e += drawn) values.copyWithin(e, 0, drawn);
  return { count, dimension, values };
}

/** Rows along a curve, as two objectives give, let the loop rule most points out. A cloud does not. */
function callOf({ work, rows, points, dimension }) {
  const { normal } = generator(0);
  const curve = (at, j) => Math.cos((at * Math.PI * (j + 1)) / dimension);
  const noisy = (i, j) => curve((0.618 * i) % 1, j) + 0.02 * normal();
  const centre = (k, j) => curve(k / points, j);
  if (work === "likelihood") {
    // A normal log-density of deviation 0.02, as three terms for each variable.
    const terms = (entry, make) => {
      let value;
      return (i, j) => make(j % 3 === 0 ? (value = entry(i, j)) : value)[j % 3];
    };
    const people = pointsOf(
      rows,
      dimension,
      terms(noisy, (y) => [1, y, y * y]),
    );
    const atoms = pointsOf(
      points,
      dimension,
      terms(centre, (x) => [-1250 * x * x, 2500 * x, -1250]),
    );
    return (task) => leadingColumns(people, atoms, 8, task);
  }
  const from = pointsOf(rows, dimension, work === "curve" ? noisy : () => normal());
  const to = pointsOf(points, dimension, work === "curve" ? centre : () => normal());
  return (task) => assign(from, to, task);
}

export async function whyNoNative() {
  return { reason: (await loadEngine("native")).reason };
}

export async function loadedBackends({ shape, backends, rounds }) {
  for (const name of backends) if (name === "wasm" || name === "native") await loadEngine(name);
  const call = callOf(shape);
  const tasks = Object.fromEntries(backends.map((name) => [name, new Task().on(name)]));
  const answers = {};
  const secondsOn = async (name) => {
    let [calls, spent] = [0, 0];
    for (; spent < LEAST_ROUND; calls++) {
      const { value, seconds } = await timed(() => call(tasks[name]));
      answers[name] = value;
      spent += seconds;
    }
    return spent / calls;
  };
  for (const name of backends) await secondsOn(name);
  return {
    ...(await contest(backends, rounds, secondsOn)),
    chosen: backendsUsed(tasks.auto)[0],
    equal: backends.every((name) => isDeepStrictEqual(answers[name], answers.loop)),
  };
}

export async function firstCall({ shape, backend }) {
  const [call, task] = [callOf(shape), new Task().on(backend)];
  const { seconds } = await timed(() => call(task));
  return { seconds, chosen: backendsUsed(task)[0] };
}
