// The thread that holds the sockets. It answers heartbeats and the control channel itself, and
// passes the rest to the main thread.
import { parentPort, workerData } from "node:worker_threads";
import { Server } from "../protocol/server";
import type { Content, Message } from "../protocol/wire";
import type { SocketsData, ToMain, ToSockets } from "./messages";
import { Stopper } from "./stopper";

/** A main thread that is stuck in native code can be neither stopped nor asked to exit. */
const MILLISECONDS_TO_EXIT = 3000;

function raise(flag: Int32Array): void {
  Atomics.store(flag, 0, 1);
  Atomics.notify(flag, 0);
}

async function serve({ connection, main, signals, heeded, closed }: SocketsData): Promise<void> {
  const post = (message: ToMain): void => main.postMessage(message);
  const stopper = new Stopper(post, heeded);
  let onReply: (content: Content | undefined) => void;
  let lastAnswer: Promise<Content | undefined> = Promise.resolve(undefined);
  const ask = ({ header, content }: Message): Promise<Content | undefined> =>
    new Promise((resolve) => {
      onReply = resolve;
      post({ kind: "request", header, content });
    });

  const server = new Server(connection, {
    // One at a time, on whichever channel they come.
    answer: (request) => (lastAnswer = lastAnswer.then(() => ask(request))),
    stop: () => void stopper.stop(),
  });
  main.on("message", (message: ToSockets) => {
    if (message.kind === "reply") onReply(message.content);
    else if (message.kind === "close") void server.close().then(() => raise(closed));
    else server.publish(message.type, JSON.parse(message.json), message.parent);
  });
  signals.on("message", () => void stopper.stop());

  parentPort?.postMessage(await server.bind());
  await server.serve();
  setTimeout(() => process.kill(process.pid, "SIGKILL"), MILLISECONDS_TO_EXIT);
  await stopper.stop();
  post({ kind: "exit" });
}

void serve(workerData);
