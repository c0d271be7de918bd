// What the kernel's threads say to each other. The main thread runs cells, and may be busy for
// hours, so the sockets and the watchdog each have a thread that no cell can block.
import type { MessagePort } from "node:worker_threads";
import type { Connection, Content, Header } from "../protocol/wire";

export type ToMain =
  | { readonly kind: "request"; readonly header: Header; readonly content: Content }
  | { readonly kind: "stop"; readonly number: number }
  | { readonly kind: "exit" };

/** Content travels as JSON, so that what cannot be sent fails in the cell that made it. */
export type ToSockets =
  | {
      readonly kind: "publish";
      readonly type: string;
      readonly json: string;
      readonly parent: Header;
    }
  | { readonly kind: "reply"; readonly content: Content | undefined }
  | { readonly kind: "close" };

export interface SocketsData {
  readonly connection: Connection;
  readonly main: MessagePort;
  /** The watchdog sends a message for each SIGINT. */
  readonly signals: MessagePort;
  /** Shared memory with the number of the last stop that the main thread has acted on. */
  readonly heeded: Int32Array;
  /** Shared memory that holds 1 once the sockets are closed. */
  readonly closed: Int32Array;
}

export interface WatchdogData {
  readonly parent: number;
  readonly signals: MessagePort;
}
