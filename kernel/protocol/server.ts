import { setImmediate as nextTurn, setTimeout as sleep } from "node:timers/promises";
import { Router } from "zeromq";
import { Broadcast } from "./broadcast";
import { kernelInfo } from "./kernel-info";
import { addressOf, CHANNELS, checkSigning, compose, decode, encode, SOCKET_OPTIONS } from "./wire";
import type { Connection, Content, Header, Message } from "./wire";

/** How long after a failure the other cells of a "Run all" may still be on their way. */
const MILLISECONDS_FOR_STRAGGLERS = 50;

/** The side that runs cells. */
export interface Backend {
  /** The content of the reply, or undefined for a message that gets none. */
  answer(request: Message): Promise<Content | undefined>;
  stop(): void;
}

function skipsTheQueue({ header, content }: Message, reply: Content | undefined): boolean {
  const failed = header.msg_type === "execute_request" && reply?.status === "error";
  return failed && content.silent !== true && content.stop_on_error !== false;
}

/**
 * The kernel's sockets. This stands in for tslab's server, whose socket options cannot be set,
 * so that it loses messages under heavy output.
 */
export class Server {
  private readonly broadcast: Broadcast;
  private readonly routers = {
    shell: new Router(SOCKET_OPTIONS),
    control: new Router(SOCKET_OPTIONS),
    stdin: new Router(SOCKET_OPTIONS),
    hb: new Router(SOCKET_OPTIONS),
  };

  constructor(
    private readonly connection: Connection,
    private readonly backend: Backend,
  ) {
    checkSigning(connection);
    this.broadcast = new Broadcast(connection);
  }

  /** Returns the connection, with the ports that were chosen in place of zeros. */
  async bind(): Promise<Connection> {
    const bound = { ...this.connection };
    for (const channel of CHANNELS) {
      const socket = channel === "iopub" ? this.broadcast.socket : this.routers[channel];
      await socket.bind(addressOf(this.connection, channel));
      bound[`${channel}_port`] ||= Number(socket.lastEndpoint?.split(":").at(-1));
    }
    return bound;
  }

  /** Answers requests until one asks for a shutdown. */
  async serve(): Promise<void> {
    const { shell, control } = this.routers;
    this.publish("status", { execution_state: "starting" });
    const others = [this.echo(), this.broadcast.welcome()];
    await Promise.race([this.listen(shell), this.listen(control), ...others]);
  }

  /** Settles when no socket is waiting for a message. */
  async close(): Promise<void> {
    this.broadcast.flush();
    for (const socket of [...Object.values(this.routers), this.broadcast.socket]) socket.close();
    await nextTurn();
  }

  publish(type: string, content: Content, parent?: Header): void {
    this.broadcast.publish(type, content, parent);
  }

  private async echo(): Promise<void> {
    for await (const frames of this.routers.hb) await this.routers.hb.send(frames);
  }

  private async listen(socket: Router): Promise<void> {
    const skipped: Buffer[][] = [];
    let aborted: Content = {};
    const incoming = socket[Symbol.asyncIterator]();
    while (!socket.closed) {
      const skipping = skipped.length > 0;
      const frames = skipped.shift() ?? (await incoming.next()).value;
      const request = frames && decode(frames, this.connection);
      if (!request) continue;
      const { header, route } = request;
      this.publish("status", { execution_state: "busy" }, header);
      const isSkipped = skipping && header.msg_type === "execute_request";
      const reply = isSkipped ? aborted : await this.answer(request);
      if (skipsTheQueue(request, reply)) {
        aborted = { status: "aborted", execution_count: reply?.execution_count };
        // Gathered before the reply goes out, so that a cell sent in response to it does run.
        await sleep(MILLISECONDS_FOR_STRAGGLERS);
        while (!socket.closed && socket.readable) skipped.push(await socket.receive());
      }
      if (reply && !socket.closed) {
        const message = compose(header.msg_type.replace(/request$/, "reply"), reply, header);
        void socket.send(encode({ ...message, route }, this.connection));
      }
      this.publish("status", { execution_state: "idle" }, header);
      if (header.msg_type === "shutdown_request") return;
    }
  }

  /** What must be answered while a cell runs is answered here. */
  private async answer(request: Message): Promise<Content | undefined> {
    switch (request.header.msg_type) {
      case "kernel_info_request":
        return kernelInfo();
      case "interrupt_request":
        this.backend.stop();
        return { status: "ok" };
      case "shutdown_request":
        return { status: "ok", restart: request.content.restart === true };
      default:
        return this.backend.answer(request);
    }
  }
}
