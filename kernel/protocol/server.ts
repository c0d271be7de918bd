import { setTimeout as sleep } from "node:timers/promises";
import { Publisher, Router } from "zeromq";
import { toFailure } from "../session/failure";
import type { Requests } from "../session/requests";
import { addressOf, CHANNELS, compose, decode, encode, LOSSLESS } from "./wire";
import type { Connection, Content, Message } from "./wire";

/** How long after a failure the other cells of a "Run all" may still be on their way. */
const MILLISECONDS_FOR_STRAGGLERS = 50;
/** Closed sockets get this long to deliver what they hold. */
const OPTIONS = { ...LOSSLESS, linger: 500 };

/**
 * The kernel's sockets. This stands in for tslab's server, whose socket options cannot be set,
 * so that it loses messages under heavy output.
 */
export class Server {
  private readonly sockets = {
    shell: new Router(OPTIONS),
    control: new Router(OPTIONS),
    stdin: new Router(OPTIONS),
    hb: new Router(OPTIONS),
    iopub: new Publisher(OPTIONS),
  };

  constructor(private readonly connection: Connection) {}

  /** Returns the connection, with the ports that were chosen in place of zeros. */
  async bind(): Promise<Connection> {
    const bound = { ...this.connection };
    for (const channel of CHANNELS) {
      await this.sockets[channel].bind(addressOf(this.connection, channel));
      bound[`${channel}_port`] ||= Number(this.sockets[channel].lastEndpoint?.split(":").at(-1));
    }
    return bound;
  }

  /** Answers requests until one asks for a shutdown. */
  async serve(requests: Requests): Promise<void> {
    const { shell, control } = this.sockets;
    await Promise.race([this.listen(shell, requests), this.listen(control, requests), this.echo()]);
    for (const socket of Object.values(this.sockets)) socket.close();
  }

  private async echo(): Promise<void> {
    for await (const frames of this.sockets.hb) await this.sockets.hb.send(frames);
  }

  private async listen(socket: Router, requests: Requests): Promise<void> {
    const skipped: Buffer[][] = [];
    while (!socket.closed) {
      const skipping = skipped.length > 0;
      const request = decode(skipped.shift() ?? (await socket.receive()), this.connection.key);
      if (!request) continue;
      const type = request.header.msg_type;
      const isCell = type === "execute_request";
      const publish = (kind: string, content: Content): void =>
        this.send(this.sockets.iopub, { ...compose(kind, content, request), route: [] });

      publish("status", { execution_state: "busy" });
      const reply =
        isCell && skipping
          ? requests.skipped()
          : await requests
              .answer(type, request.content, publish)
              .catch((error: unknown): Content => ({ status: "error", ...toFailure(error) }));
      if (isCell && reply?.status === "error" && request.content.stop_on_error !== false) {
        // Gathered before the reply goes out, so that a cell sent in response to it does run.
        await sleep(MILLISECONDS_FOR_STRAGGLERS);
        while (!socket.closed && socket.readable) skipped.push(await socket.receive());
      }
      if (reply) this.send(socket, compose(type.replace(/request$/, "reply"), reply, request));
      publish("status", { execution_state: "idle" });
      if (type === "shutdown_request") return;
    }
  }

  private send(socket: Router | Publisher, message: Message): void {
    if (!socket.closed) void socket.send(encode(message, this.connection.key));
  }
}
