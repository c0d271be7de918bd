// The kernel process. Jupyter passes it a connection file. The runner passes none, and is sent
// the key and the ports instead, so that no file is left behind and no port is raced for.
import { randomBytes } from "node:crypto";
import { readFileSync, writeSync } from "node:fs";
import { setHost } from "../src/support/task";
import { Evaluator } from "./tslab/evaluator";
import { NotebookHost } from "./session/host";
import { Requests } from "./session/requests";
import { lendModules, lendTypes } from "./tslab/resolution";
import { Server } from "./protocol/server";
import { exitWithParent } from "./watchdog";
import type { Connection } from "./protocol/wire";

function connectionFrom(file: string | undefined): Connection {
  if (file) return JSON.parse(readFileSync(file, "utf8"));
  if (!process.send) throw new Error("Give the path of a Jupyter connection file.");
  const ports = { shell_port: 0, control_port: 0, stdin_port: 0, iopub_port: 0, hb_port: 0 };
  return { transport: "tcp", ip: "127.0.0.1", key: randomBytes(32).toString("hex"), ...ports };
}

async function main(file: string | undefined): Promise<void> {
  exitWithParent();
  const server = new Server(connectionFrom(file));
  // Until there is a cell to stop, an interrupt must not end the process.
  process.on("SIGINT", () => undefined);
  const connection = await server.bind();
  if (!file)
    process.send?.(connection, (error) => (error ? process.exit(1) : process.disconnect()));

  lendModules();
  lendTypes(process.cwd());
  const evaluator = new Evaluator(process.cwd());
  const host = new NotebookHost(evaluator);
  setHost(host);
  host.captureOutput();
  process.on("SIGINT", () => host.interrupt());
  await server.serve(new Requests(evaluator, host));
}

main(process.argv[2]).then(
  () => process.exit(0),
  (error: unknown) => {
    writeSync(2, `The imop kernel failed: ${error instanceof Error ? error.message : error}\n`);
    process.exit(1);
  },
);
