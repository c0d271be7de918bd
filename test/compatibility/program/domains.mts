/** The portfolio and traffic builders, on the package's simulated examples. */
import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import * as imop from "imop";
import type * as given from "./given.mjs";
import type * as returned from "./returned.mjs";

const history: given.MomentsInput = {
  prices: await imop.readDecisions("portfolio-prices.csv"),
  periodsPerYear: 12,
  dateOrder: "ymd",
  gaps: "common",
};
const moments: returned.ReturnMoments = imop.estimateMoments(history);
assert.deepEqual(moments.tickers, ["BOND", "UTIL", "BANK.B", "TECH"]);
const holdings: given.PortfolioInput = {
  ...history,
  holdings: await imop.readDecisions("portfolio-holdings.csv"),
  knownReturns: { BOND: 0.03, UTIL: 0.06 },
  returnBounds: { min: 0, max: 0.3 },
  caps: 1,
  normalize: true,
  repair: false,
};
const portfolio = imop.buildPortfolio(holdings);
const { model, decisions }: returned.Portfolio = portfolio;
const implied: returned.ImpliedReturns = imop.impliedReturns(
  portfolio,
  await imop.fit(model, decisions),
);
assert.equal(implied.returns.TECH.toFixed(2), "0.14");

writeFileSync(
  "net.tntp",
  "<END OF METADATA>\n1 2 100 1 5 0.15 4 ;\n1 3 100 1 3 0.15 4 ;\n3 2 100 1 3 0.15 4 ;\n",
);
writeFileSync("trips.tntp", "<END OF METADATA>\nOrigin 1\n2 : 200;\n");
writeFileSync("flow.tntp", "From To Volume Cost\n1 2 115 6\n1 3 85 3\n3 2 85 3\n");
const network: returned.TntpNetwork = await imop.readTntpNetwork("net.tntp");
const trips: returned.TntpTrip[] = await imop.readTntpTrips("trips.tntp");
const counts: given.Table = await imop.readTntpFlows("flow.tntp");
const roads: given.TrafficInput = {
  network,
  demands: trips.map((trip) => ({ ...trip, demand: { min: 100, max: 400 } })),
  counts,
  objectives: ["beckmann", "time"],
  seed: 1,
};
const traffic: returned.Traffic = await imop.buildTraffic(roads);
const demands: { origin: string; destination: string; demand: number; known: boolean }[] =
  imop.impliedDemands(traffic, await imop.fit(traffic.model, traffic.decisions));
assert.ok(Math.abs(demands[0].demand - trips[0].demand) < 10);
