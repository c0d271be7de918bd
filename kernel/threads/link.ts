import { once } from "node:events";
import { join } from "node:path";
import { MessageChannel, type MessagePort, Worker } from "node:worker_threads";
import type { Connection, Content, Header, Publish } from "../protocol/wire";
import type { SocketsData, ToMain, ToSockets, WatchdogData } from "./messages";

/** What the main thread does for the sockets. */
export interface Session {
  /** The content of the reply, or undefined for a message that gets none. It never rejects. */
  answer(type: string, request: Content, publish: Publish): Promise<Content | undefined>;
  stop(): void;
}

const MILLISECONDS_TO_CLOSE = 2000;

function sharedNumber(): Int32Array {
  return new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT));
}

function startThread(name: string, workerData: SocketsData | WatchdogData): Worker {
  const ports = "main" in workerData ? [workerData.main, workerData.signals] : [workerData.signals];
  return new Worker(join(__dirname, `${name}.js`), { workerData, transferList: ports });
}

/** The main thread's end of the line to the sockets. Making one starts the other threads. */
export class Link {
  /** The connection, with the ports that were chosen in place of zeros. */
  readonly bound: Promise<Connection>;
  private readonly port: MessagePort;
  private readonly threads: readonly Worker[];
  private readonly heeded = sharedNumber();

  constructor(connection: Connection) {
    // Until the watchdog takes the signal over, it must not end the process. While this listener
    // is there, no listener that a cell adds can take the signal back.
    process.on("SIGINT", () => undefined);
    // Nothing may be cut off while the session starts, so for now every stop counts as heeded.
    this.heeded[0] = 2 ** 31 - 1;
    const [main, signals] = [new MessageChannel(), new MessageChannel()];
    this.port = main.port1;
    const shared = { heeded: this.heeded, closed: sharedNumber() };
    this.threads = [
      startThread("sockets", { ...shared, connection, main: main.port2, signals: signals.port1 }),
      startThread("watchdog", { parent: process.ppid, signals: signals.port2 }),
    ];
    this.bound = once(this.threads[0], "message").then(([bound]) => bound);
    this.threads[0].on("error", () => Atomics.store(shared.closed, 0, 1));
    // zeromq aborts the process if a thread ends while one of its sockets is waiting.
    process.on("exit", () => {
      this.post({ kind: "close" });
      Atomics.wait(shared.closed, 0, 0, MILLISECONDS_TO_CLOSE);
    });
  }

  /** Passes requests to the session until one asks for a shutdown. */
  serve(session: Session): Promise<void> {
    Atomics.store(this.heeded, 0, 0);
    return new Promise((resolve, reject) => {
      for (const thread of this.threads) thread.on("error", reject);
      this.port.on("message", (message: ToMain) => {
        if (message.kind === "exit") resolve();
        else if (message.kind === "request") void this.answer(session, message);
        else if (message.number > Atomics.load(this.heeded, 0)) {
          session.stop();
          Atomics.store(this.heeded, 0, message.number);
        }
      });
    });
  }

  private async answer(
    session: Session,
    { header, content }: { header: Header; content: Content },
  ): Promise<void> {
    const publish: Publish = (type, output) =>
      this.post({ kind: "publish", type, json: JSON.stringify(output), parent: header });
    this.post({ kind: "reply", content: await session.answer(header.msg_type, content, publish) });
  }

  private post(message: ToSockets): void {
    this.port.postMessage(message);
  }
}
