/** Studies, and `imop/paper`. */
import assert from "node:assert/strict";
import * as imop from "imop";
import * as paper from "imop/paper";
import type * as given from "./given.mjs";
import type * as returned from "./returned.mjs";

const { linearObjectives, rightHandSide, objectiveTerms, portfolio, network } = paper.problems;
const problems: given.PaperProblem[] = [
  linearObjectives,
  rightHandSide,
  objectiveTerms,
  portfolio,
  network,
];
assert.deepEqual(
  problems.map(({ section }) => section),
  ["6.1", "6.2.1", "6.2.2", "6.3", "6.4"],
);
const { table2, tables3and4, table5, table6, table8 } = paper.published;
const { exact, admm, parallelAdmm } = tables3and4;
const tables: given.PublishedTable[] = [table2, exact, admm, parallelAdmm, table5, table6];
assert.ok(tables.every(({ values, grid }) => values.length === grid.length) && table8[0].d13 > 0);
assert.equal(paper.blueChips.returns.length, paper.blueChips.covariance.length);

const study: given.Study = {
  name: "Kept",
  model: rightHandSide.model,
  population: rightHandSide.population,
  settings: { method: "clustering" },
  vary: { rows: table2.rows.slice(0, 2), grid: table2.grid.slice(0, 1) },
  repetitions: 2,
  seed: 1,
  heldOutRows: 50,
  keepTraces: true,
};
const whole = await imop.runStudy(study, { workers: 1, cache: "runs" });
const shard: returned.Shard = await imop.runShard(study, { shard: 1, shards: 1, workers: 1 });
const merged: returned.StudyResult = imop.mergeShards(study, [shard]);
assert.equal(merged.cells[1].mean.risk, whole.cells[1].mean.risk);
const means: given.Table = imop.studyTable(whole, "error");
assert.equal(means.rowCount, 2);
assert.match(imop.charts.heatMap(whole, "risk").$schema, /vega-lite/);

const comparison: given.Table = paper.besidePaper(table2, "error", whole, { again: whole });
const { summary, worse }: { summary: string; worse: number } = paper.tally(comparison);
assert.ok(summary.endsWith(`${worse} worse`));
assert.equal(paper.timingsBesidePaper({ ours: { ours: whole, paper: exact } }).rowCount, 2);
const claim: given.Claim = { claim: "It runs", paper: "yes", ours: paper.scale.label, holds: true };
await paper.recordClaims("1", [claim]);
assert.equal(imop.toRecords(await paper.scoreboard(["1"]))[0].verdict, "reproduced");
assert.equal(paper.scale.pick(true, false), paper.scale.full);
