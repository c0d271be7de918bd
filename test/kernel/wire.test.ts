import { expect, test } from "vitest";
import { compose, decode, encode } from "../../kernel/protocol/wire";

const message = { ...compose("execute_request", { code: "Größe" }), route: [Buffer.from("me")] };
const frames = encode(message, "key").map((frame) => Buffer.from(frame));

test("a message survives the wire", () => {
  expect(decode(frames, "key")).toEqual(message);
});

test("a message with another key, another content or a missing part is ignored", () => {
  expect(decode(frames, "other")).toBeUndefined();
  expect(decode([...frames.slice(0, -1), Buffer.from("{}")], "key")).toBeUndefined();
  expect(decode(frames.slice(0, -1), "key")).toBeUndefined();
});
