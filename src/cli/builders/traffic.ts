import {
  buildTraffic,
  impliedDemands,
  type Traffic,
  type TrafficInput,
} from "../../domains/traffic/traffic";
import type { FitResult } from "../../estimate/result";
import { lacksRoutes } from "../../forward/missing-routes";
import { readTntpFlows, readTntpNetwork, readTntpTrips } from "../../io/formats/tntp";
import { table } from "../../report/document/blocks";
import { formatNumber } from "../../report/format";
import type { Table } from "../../support/table";
import { answer, checkPeople, type Flags } from "../fit";
import { fitTable, given } from "../fitting";
import type { Terminal } from "../terminal";
import { TableFiles } from "./tables";

const SETTINGS = ["demandFactors", "objectives", "capacityPerLane", "seed"] as const;
/** After so many fits, routes that are still missing are left to the warning. */
const MOST_FITS = 3;
const TNTP = /\.tntp(\.txt)?(\.gz)?$/i;

interface TrafficFlags extends Flags, Pick<TrafficInput, (typeof SETTINGS)[number]> {
  readonly network: string;
  readonly demands: string;
  readonly counts: string;
  readonly nodes?: string;
}

/** Fits again, with the routes that shortest paths showed the last fit to lack. */
async function fitOnEnoughRoutes(
  terminal: Terminal,
  input: TrafficInput,
  flags: TrafficFlags,
): Promise<{ built: Traffic; result: FitResult }> {
  for (const cover: FitResult[] = []; ;) {
    const built = await buildTraffic({ ...input, cover });
    const result = await fitTable(terminal, built.model, built.decisions, flags);
    if (!lacksRoutes(result) || cover.push(result) === MOST_FITS) return { built, result };
    terminal.note(
      "The whole network has shorter routes at this estimate. Fitting again with them.",
    );
  }
}

export async function run(terminal: Terminal, flags: TrafficFlags): Promise<void> {
  const paths = [flags.network, flags.demands, flags.counts, ...(flags.nodes ? [flags.nodes] : [])];
  await answer(terminal, paths, flags, async () => {
    checkPeople(flags);
    const files = new TableFiles(terminal, flags);
    const text = { ...given(flags, ["encoding"]), ...terminal.task("Reading") };
    const read = <T>(
      path: string,
      tntp: (path: string, options: typeof text) => Promise<T>,
    ): Promise<T | Table> => (TNTP.test(path) ? tntp(path, text) : files.read(path));
    const tables = {
      network: await read(flags.network, readTntpNetwork),
      demands: await read(flags.demands, readTntpTrips),
      counts: await read(flags.counts, readTntpFlows),
      nodes: flags.nodes === undefined ? undefined : await files.read(flags.nodes),
    };
    files.checkRenamings();
    const input = { ...tables, ...given(flags, SETTINGS), ...terminal.task("Routes") };
    const { built, result } = await fitOnEnoughRoutes(terminal, input, flags);
    const demands = impliedDemands(built, result);
    const rows = demands.map(({ origin, destination, demand, known }) => [
      origin,
      destination,
      formatNumber(demand),
      known ? "known" : "estimated",
    ]);
    return {
      result,
      json: { demands },
      blocks: table(["Origin", "Destination", "Demand", "Source"], rows),
    };
  });
}
