import { expect, test } from "vitest";
import { kernel } from "./shared";

test("a shutdown is answered and ends the process, even during a busy loop", async () => {
  const reply = await new Promise((resolve) => {
    const shutDown = () =>
      kernel.request("shutdown_request", { restart: true }, { channel: "control" });
    const onPublished = ({ header }: any) => header.msg_type === "stream" && resolve(shutDown());
    kernel.execute('console.log("go"); for (;;);', { onPublished }).catch(() => undefined);
  });
  expect(reply).toMatchObject({ reply: { status: "ok", restart: true } });
  expect(await kernel.ended).toBe("The kernel ended (status 0).");
});
