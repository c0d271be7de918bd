import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { Dealer, Subscriber } from "zeromq";
import { kernelScript } from "../paths";
import { addressOf, compose, decode, encode, SOCKET_OPTIONS } from "../protocol/wire";
import type { Connection, Content, Message, Signing } from "../protocol/wire";

export interface Exchange {
  /** Empty for a message that gets no reply. */
  readonly reply: Content;
  /** All that was published on the request's behalf. What its timers print later is added. */
  readonly published: readonly Message[];
}

export interface RequestOptions {
  readonly channel?: "shell" | "control";
  readonly onPublished?: (message: Message) => void;
}

const OPTIONS = { ...SOCKET_OPTIONS, linger: 0 };
const MILLISECONDS_TO_SHUT_DOWN = 2000;
const LAST_WORDS_KEPT = 2000;

/** A kernel process of our own, spoken to as Jupyter would, on loopback. */
export class KernelClient {
  readonly process: ChildProcess;
  /** Settles when the process has ended, with a sentence on how. */
  readonly ended: Promise<string>;
  /** Settles when the kernel has bound its sockets. */
  readonly connection: Promise<Connection>;
  private readonly shell = new Dealer(OPTIONS);
  private readonly control = new Dealer(OPTIONS);
  private readonly iopub = new Subscriber({ linger: 0, receiveHighWaterMark: 0 });
  /** Who waits for messages, by the id of the request that they answer. The welcome has none. */
  private readonly waiting = new Map<string | undefined, (message: Message) => void>();
  private signing: Signing = { key: "" };
  private subscribed = false;

  constructor(folder: string, env: Readonly<Record<string, string>> = {}) {
    this.process = spawn(process.execPath, [kernelScript], {
      cwd: folder,
      // Colour codes would make outputs depend on the terminal.
      env: { ...process.env, FORCE_COLOR: undefined, ...env },
      stdio: ["ignore", "ignore", "pipe", "ipc"],
      // Out of the terminal's process group, so that Ctrl-C reaches the caller alone.
      detached: process.platform !== "win32",
    });
    this.connection = new Promise((resolve) => this.process.once("message", resolve));
    let lastWords = "";
    this.process.stderr?.on("data", (chunk) => {
      lastWords = `${lastWords}${chunk}`.slice(-LAST_WORDS_KEPT);
    });
    this.ended = once(this.process, "exit").then(
      ([status, signal]) =>
        `The kernel ended (${signal ?? `status ${status}`}). ${lastWords}`.trim(),
      (error: Error) => `The kernel did not start: ${error.message}`,
    );
  }

  /** Waits until the kernel is ready, and returns its description of itself. */
  async connect(): Promise<Content> {
    const connection = await this.whileAlive(this.connection);
    this.signing = connection;
    const welcome = new Promise((resolve) => this.waiting.set(undefined, resolve));
    this.iopub.subscribe();
    for (const channel of ["shell", "control", "iopub"] as const) {
      this[channel].connect(addressOf(connection, channel));
      void this.listen(this[channel]);
    }
    // What is published before the subscription takes hold is lost.
    await this.whileAlive(welcome);
    this.subscribed = true;
    return (await this.request("kernel_info_request", {})).reply;
  }

  /** Sends a request and waits for its reply and the end of its output. */
  async request(type: string, content: Content, options: RequestOptions = {}): Promise<Exchange> {
    const request = compose(type, content);
    const exchange = new Promise<Exchange>((resolve) => {
      const published: Message[] = [];
      let reply: Content | undefined = type.endsWith("_request") ? undefined : {};
      let idle = false;
      this.waiting.set(request.header.msg_id, (message) => {
        if (message.header.msg_type.endsWith("_reply")) reply = message.content;
        else if (message.header.msg_type === "status") {
          idle = message.content.execution_state === "idle";
        } else {
          published.push(message);
          options.onPublished?.(message);
        }
        if (reply && idle) resolve({ reply, published });
      });
    });
    await this.send(request, options.channel ?? "shell");
    return this.whileAlive(exchange);
  }

  execute(code: string, options?: RequestOptions): Promise<Exchange> {
    const content = { code, silent: false, store_history: true, allow_stdin: false };
    return this.request("execute_request", { ...content, user_expressions: {} }, options);
  }

  /** Asks the kernel to shut down, kills it if it does not, and waits until it is gone. */
  async close(): Promise<void> {
    const timer = setTimeout(() => this.kill(), this.subscribed ? MILLISECONDS_TO_SHUT_DOWN : 0);
    if (this.subscribed && !this.control.closed) {
      await this.send(compose("shutdown_request", { restart: false }), "control");
    }
    await this.ended;
    clearTimeout(timer);
    // A process that a cell started may still hold the other end.
    this.process.stderr?.destroy();
    for (const socket of [this.shell, this.control, this.iopub]) socket.close();
  }

  kill(): void {
    this.process.kill("SIGKILL");
  }

  private async send(message: Message, channel: "shell" | "control"): Promise<void> {
    await this[channel].send(encode(message, this.signing));
  }

  private async listen(socket: Dealer | Subscriber): Promise<void> {
    for await (const frames of socket) {
      const message = decode(frames, this.signing);
      if (message) this.waiting.get(message.parent.msg_id)?.(message);
    }
  }

  private whileAlive<T>(work: Promise<T>): Promise<T> {
    return Promise.race([work, this.ended.then((how) => Promise.reject(new Error(how)))]);
  }
}
