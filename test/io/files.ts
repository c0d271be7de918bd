import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, expect } from "vitest";
import { InputError } from "../../src/support/errors";

/** A folder that is removed after the tests of the calling file, and a way to put files in it. */
export function scratch() {
  const folder = mkdtempSync(join(tmpdir(), "imop-"));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  const file = (name: string, content: string | Uint8Array): string => {
    writeFileSync(join(folder, name), content);
    return join(folder, name);
  };
  return { folder, file };
}

/** The message of the InputError that the call must throw. */
export async function refusal(call: () => unknown): Promise<string> {
  const error = await (async () => call())().then(
    () => "no error",
    (thrown) => thrown,
  );
  expect(error).toBeInstanceOf(InputError);
  return error.message;
}

/** A file shaped like some source's export. All its rows are made up. */
export function exported(name: string): string {
  return join(__dirname, "..", "cases", "files", name);
}
