// The Jupyter wire format, shared by the kernel and the runner:
// https://jupyter-client.readthedocs.io/en/latest/messaging.html
import { createHmac, getHashes, randomUUID, timingSafeEqual } from "node:crypto";

export const CHANNELS = ["shell", "control", "stdin", "iopub", "hb"] as const;
export type Channel = (typeof CHANNELS)[number];

export const PROTOCOL_VERSION = "5.3";

export interface Signing {
  /** An empty key turns signing off. */
  readonly key: string;
  /** "hmac-" and the name of a hash. The default is "hmac-sha256". */
  readonly signature_scheme?: string;
}

/** A connection file. Port 0 asks for any free port. */
export interface Connection extends Signing, Readonly<Record<`${Channel}_port`, number>> {
  readonly transport: string;
  readonly ip: string;
}

export type Content = Readonly<Record<string, unknown>>;

/** One thing in several forms, by MIME type. */
export type Bundle = Readonly<Record<string, unknown>>;

/** Sends a message to every front end, as part of one request's output. */
export type Publish = (type: string, content: Content) => void;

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
 * A closed socket gets half a second to deliver what it holds.
 */
export const SOCKET_OPTIONS = { sendTimeout: 0, sendHighWaterMark: 0, linger: 500 } as const;

const DELIMITER = "<IDS|MSG>";
const SESSION = randomUUID();

export function addressOf(connection: Connection, channel: Channel): string {
  const { transport, ip } = connection;
  return `${transport}://${ip}${transport === "ipc" ? "-" : ":"}${connection[`${channel}_port`]}`;
}

/** A new message, in answer to `parent` if there is one. */
export function compose(type: string, content: Content, parent?: Header): Message {
  const header: Header = {
    msg_id: randomUUID(),
    msg_type: type,
    session: SESSION,
    username: "imop",
    date: new Date().toISOString(),
    version: PROTOCOL_VERSION,
  };
  return { route: [], header, parent: parent ?? {}, content };
}

/** Python writes "sha3_256" for Node's "sha3-256". */
function hashOf({ signature_scheme }: Signing): string {
  return /^hmac-(.*)/.exec(signature_scheme || "hmac-sha256")?.[1].replaceAll("_", "-") ?? "";
}

export function checkSigning(signing: Signing): void {
  if (signing.key === "" || getHashes().includes(hashOf(signing))) return;
  const scheme = JSON.stringify(signing.signature_scheme);
  throw new Error(`The signature_scheme ${scheme} is not known. Use "hmac-sha256".`);
}

function sign(parts: readonly (string | Buffer)[], signing: Signing): string {
  if (signing.key === "") return "";
  const hmac = createHmac(hashOf(signing), signing.key);
  for (const part of parts) hmac.update(part);
  return hmac.digest("hex");
}

export function encode(message: Message, signing: Signing): (string | Buffer)[] {
  const parts = [message.header, message.parent, {}, message.content].map((part) =>
    JSON.stringify(part),
  );
  return [...message.route, DELIMITER, sign(parts, signing), ...parts];
}

/** The message in these frames, or undefined if they are malformed or wrongly signed. */
export function decode(frames: readonly Buffer[], signing: Signing): Message | undefined {
  const start = frames.findIndex((frame) => frame.toString("latin1") === DELIMITER);
  const [signature, ...parts] = frames.slice(start + 1, start + 6);
  if (start < 0 || parts.length < 4) return undefined;
  const expected = Buffer.from(sign(parts, signing));
  if (expected.length !== signature.length || !timingSafeEqual(expected, signature)) {
    return undefined;
  }
  try {
    const [header, parent, , content] = parts.map((part) => JSON.parse(part.toString()));
    return typeof header?.msg_type === "string" && content
      ? { route: frames.slice(0, start), header, parent, content }
      : undefined;
  } catch {
    return undefined;
  }
}
