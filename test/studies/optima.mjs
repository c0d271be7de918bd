/**
 * Problems of Netlib's LP set and of Maros and Meszaros's QP set, beside their published optima.
 * The folder `optima` holds each as a model with its objective given twice, and `optima.csv`.
 */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import imop from "../../dist/src/index.js";
import { parseModel } from "../../dist/src/model/define.js";
import { evaluate } from "../../dist/src/model/expression.js";
import { figure } from "../bench/print.mjs";
import { atMost, between } from "./support.mjs";

/** Relative to the optimum, or absolute where that is zero. */
const TOLERANCE = 1e-6;
const MOST_SECONDS = 20;

/** A point that misses no constraint by more than this refutes a published optimum above its value. */
const FEASIBLE = 1e-12;

/** The most that a constraint or bound is missed by, evaluated as written. */
function violationAt(model, x) {
  const { constraints, lower, upper } = parseModel(model);
  const misses = constraints.map(({ expression, equality }) =>
    (equality ? Math.abs : Number)(evaluate(expression, x, [])),
  );
  return Math.max(0, ...misses, ...x.map((at, j) => Math.max(lower[j] - at, at - upper[j])));
}

function judge(model, { objectives, decision }, optimum) {
  const [value] = Object.values(objectives);
  if (Math.abs(value - optimum) <= TOLERANCE * (Math.abs(optimum) || 1))
    return { verdict: "solved" };
  const violation = violationAt(model, Object.values(decision));
  const verdict = value < optimum && violation <= FEASIBLE ? "better" : "wrong";
  return { verdict, text: `${verdict}, ${value}, at a point feasible to ${violation}` };
}

function attempt(model, optimum) {
  const before = process.cpuUsage();
  let outcome;
  try {
    outcome = judge(model, imop.solve(model, { weights: [1, 1] }), optimum);
  } catch (error) {
    const verdict = error instanceof imop.SolverError ? "refused" : "wrong";
    outcome = { verdict, text: error.message };
  }
  const { user, system } = process.cpuUsage(before);
  return { ...outcome, seconds: (user + system) / 1e6 };
}

export function optima({ data, note }) {
  const read = (name) => readFileSync(join(data, "optima", name), "utf8");
  const lines = read("optima.csv").trim().split(/\r?\n/).slice(1);
  const results = lines.map((line) => {
    const [name, optimum] = line.split(",");
    const result = attempt(JSON.parse(read(`${name}.json`)), Number(optimum));
    if (result.verdict !== "solved") note(`${name}, of optimum ${optimum}: ${result.text}`);
    return { name, ...result };
  });
  const count = (verdict) => results.filter((result) => result.verdict === verdict).length;
  const slowest = results.reduce((a, b) => (b.seconds > a.seconds ? b : a));
  const total = results.reduce((sum, { seconds }) => sum + seconds, 0);
  note(`All ${results.length} took ${figure(total)} s of CPU time, reading the models included.`);
  return [
    between(
      `Within ${TOLERANCE} of the published optimum`,
      count("solved"),
      results.length,
      results.length - 1,
    ),
    atMost("Wrong", count("wrong"), 0),
    atMost(`CPU seconds of the slowest, ${slowest.name}`, slowest.seconds, MOST_SECONDS),
  ];
}
