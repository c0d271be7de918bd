// The Jupyter wire format, shared by the kernel and the runner:
// https://jupyter-client.readthedocs.io/en/latest/messaging.html
import { createHmac, randomUUID, timingSafeEqual } from "node:crypto";

export const CHANNELS = ["shell", "control", "stdin", "iopub", "hb"] as const;
export type Channel = (typeof CHANNELS)[number];

/** A connection file. Port 0 asks for any free port. */
export type Connection = Readonly<Record<`${Channel}_port`, number>> & {
  readonly transport: string;
  readonly ip: string;
  readonly key: string;
};

export type Content = Readonly<Record<string, unknown>>;

/** One thing in several forms, by MIME type. */
export type Bundle = Readonly<Record<string, unknown>>;

export interface Header {
  readonly msg_id: string;
  readonly msg_type: string;
  readonly session: string;
  readonly username: string;
  readonly date: string;
  readonly version: string;
}

export interface Message {
  /** The frames that route a reply back to whoever asked. */
  readonly route: readonly Buffer[];
  readonly header: Header;
  readonly parent: Partial<Header>;
  readonly content: Content;
}

/** The content of an `error` message. */
export type Failure = {
  readonly ename: string;
  readonly evalue: string;
  readonly traceback: readonly string[];
};

/**
 * Socket options under which a send completes at once and is never dropped. Otherwise zeromq
 * defers every 513th send and refuses others meanwhile, and discards all but 1,000 waiting messages.
 */
export const LOSSLESS = { sendTimeout: 0, sendHighWaterMark: 0 } as const;

const DELIMITER = "<IDS|MSG>";
const SESSION = randomUUID();

export function addressOf(connection: Connection, channel: Channel): string {
  const { transport, ip } = connection;
  return `${transport}://${ip}${transport === "ipc" ? "-" : ":"}${connection[`${channel}_port`]}`;
}

/** A new message, in answer to `request` if there is one. */
export function compose(type: string, content: Content, request?: Message): Message {
  const header: Header = {
    msg_id: randomUUID(),
    msg_type: type,
    session: SESSION,
    username: "imop",
    date: new Date().toISOString(),
    version: "5.3",
  };
  return { route: request?.route ?? [], header, parent: request?.header ?? {}, content };
}

function sign(parts: readonly (string | Buffer)[], key: string): string {
  // The protocol turns signing off with an empty key.
  if (key === "") return "";
  const hmac = createHmac("sha256", key);
  for (const part of parts) hmac.update(part);
  return hmac.digest("hex");
}

export function encode(message: Message, key: string): (string | Buffer)[] {
  const parts = [message.header, message.parent, {}, message.content].map((part) =>
    JSON.stringify(part),
  );
  return [...message.route, DELIMITER, sign(parts, key), ...parts];
}

/** The message in these frames, or undefined if they are malformed or wrongly signed. */
export function decode(frames: readonly Buffer[], key: string): Message | undefined {
  const start = frames.findIndex((frame) => frame.toString("latin1") === DELIMITER);
  const [signature, ...parts] = frames.slice(start + 1, start + 6);
  if (start < 0 || parts.length < 4) return undefined;
  const expected = Buffer.from(sign(parts, key));
  if (expected.length !== signature.length || !timingSafeEqual(expected, signature)) {
    return undefined;
  }
  try {
    const [header, parent, , content] = parts.map((part) => JSON.parse(part.toString()));
    return header && content
      ? { route: frames.slice(0, start), header, parent, content }
      : undefined;
  } catch {
    return undefined;
  }
}
