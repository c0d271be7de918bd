import { createHmac } from "node:crypto";
import { expect, test } from "vitest";
import { checkSigning, compose, decode, encode } from "../../kernel/protocol/wire";

const message = { ...compose("execute_request", { code: "Größe" }), route: [Buffer.from("me")] };
const frames = encode(message, { key: "key" }).map((frame) => Buffer.from(frame));

test("a message survives the wire", () => {
  expect(decode(frames, { key: "key" })).toEqual(message);
});

test("the connection's signature_scheme is used, and an unknown one refused", () => {
  const signing = { key: "key", signature_scheme: "hmac-sha512" };
  const [signature, ...parts] = encode(message, signing).slice(2);
  expect(signature).toBe(createHmac("sha512", "key").update(parts.join("")).digest("hex"));
  expect(decode(frames, signing)).toBeUndefined();
  expect(() => checkSigning({ key: "key", signature_scheme: "rot13" })).toThrow('"rot13"');
});

test("a message with another key, another content or a missing part is ignored", () => {
  expect(decode(frames, { key: "other" })).toBeUndefined();
  expect(decode([...frames.slice(0, -1), Buffer.from("{}")], { key: "key" })).toBeUndefined();
  expect(decode(frames.slice(0, -1), { key: "key" })).toBeUndefined();
});
