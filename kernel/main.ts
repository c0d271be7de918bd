// The kernel process. Jupyter passes it a connection file. The runner passes none, and is sent
// the key and the ports instead, so that no file is left behind and no port is raced for.
import { randomBytes } from "node:crypto";
import { readFileSync, writeSync } from "node:fs";
import type { Connection } from "./protocol/wire";
import { Link } from "./threads/link";

function connectionFrom(file: string | undefined): Connection {
  if (file) return JSON.parse(readFileSync(file, "utf8"));
  if (!process.send) throw new Error("Give the path of a Jupyter connection file.");
  const ports = { shell_port: 0, control_port: 0, stdin_port: 0, iopub_port: 0, hb_port: 0 };
  return { transport: "tcp", ip: "127.0.0.1", key: randomBytes(32).toString("hex"), ...ports };
}

async function main(file: string | undefined): Promise<void> {
  const link = new Link(connectionFrom(file));
  const connection = await link.bound;
  if (!file) {
    process.send?.(connection, (error) => (error ? process.exit(1) : process.disconnect()));
  }
  // Loaded only now, so that the sockets answer while the compiler starts.
  const { startSession } = await import("./session/start.js");
  await link.serve(startSession(process.cwd()));
}

main(process.argv[2]).then(
  () => process.exit(0),
  (error: unknown) => {
    writeSync(2, `The imop kernel failed: ${error instanceof Error ? error.message : error}\n`);
    process.exit(1);
  },
);
