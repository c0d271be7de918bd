import { XPublisher } from "zeromq";
import { compose, encode, SOCKET_OPTIONS } from "./wire";
import type { Content, Header, Signing } from "./wire";

/** Jupyter drops output that comes in over 1,000 messages a second. */
const MILLISECONDS_BETWEEN_WRITES = 50;
/** The first byte of what the socket receives when a front end subscribes. */
const SUBSCRIBE = 1;

/** The IOPub channel, which every front end hears. It joins pieces of text that come fast. */
export class Broadcast {
  readonly socket = new XPublisher({ ...SOCKET_OPTIONS, verbosity: "allSubs" });
  private held?: { name: unknown; text: string; parent?: Header };
  private timer?: NodeJS.Timeout;

  constructor(private readonly signing: Signing) {}

  /** Tells each new subscriber that it will miss nothing from now on. */
  async welcome(): Promise<void> {
    for await (const [event] of this.socket) {
      const topic = event.subarray(1);
      if (event[0] !== SUBSCRIBE) continue;
      this.send("iopub_welcome", { subscription: topic.toString() }, undefined, topic);
    }
  }

  publish(type: string, content: Content, parent?: Header): void {
    const { name, text } = content;
    const isText = type === "stream";
    const continues = this.held?.name === name && this.held?.parent?.msg_id === parent?.msg_id;
    if (!isText || !continues) this.flush();
    if (!isText) return this.send(type, content, parent);
    this.held ??= { name, text: "", parent };
    this.held.text += text;
    this.timer ??= setTimeout(() => this.flush(), MILLISECONDS_BETWEEN_WRITES);
  }

  flush(): void {
    clearTimeout(this.timer);
    const { held } = this;
    this.held = this.timer = undefined;
    if (held) this.send("stream", { name: held.name, text: held.text }, held.parent);
  }

  private send(type: string, content: Content, parent?: Header, topic?: Buffer): void {
    const message = { ...compose(type, content, parent), route: [topic ?? Buffer.from(type)] };
    if (!this.socket.closed) void this.socket.send(encode(message, this.signing));
  }
}
