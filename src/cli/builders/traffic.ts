import { buildTraffic, impliedDemands, type TrafficInput } from "../../domains/traffic/traffic";
import { readTntpFlows, readTntpNetwork, readTntpTrips } from "../../io/formats/tntp";
import { table } from "../../report/document/blocks";
import { formatNumber } from "../../report/format";
import type { Table } from "../../support/table";
import { answer, checkPeople, type Flags } from "../fit";
import { fitTable, given } from "../fitting";
import type { Terminal } from "../terminal";
import { TableFiles } from "./tables";

const SETTINGS = ["demandFactors", "objectives", "capacityPerLane", "seed"] as const;
const TNTP = /\.tntp(\.txt)?(\.gz)?$/i;

interface TrafficFlags extends Flags, Pick<TrafficInput, (typeof SETTINGS)[number]> {
  readonly network: string;
  readonly demands: string;
  readonly counts: string;
  readonly nodes?: string;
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
    const built = await buildTraffic({
      ...tables,
      ...given(flags, SETTINGS),
      ...terminal.task("Routes"),
    });
    const result = await fitTable(terminal, built.model, built.decisions, flags);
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
