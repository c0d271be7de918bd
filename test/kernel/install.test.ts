import { existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { isAbsolute, join } from "node:path";
import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { installedKernel, installKernel } from "../../kernel/install";
import { scratchFolder } from "./support";

const { platform } = process;
let home: string;

beforeEach(() => {
  home = scratchFolder();
  for (const name of ["HOME", "USERPROFILE"]) vi.stubEnv(name, home);
  for (const name of ["JUPYTER_DATA_DIR", "JUPYTER_PATH", "XDG_DATA_HOME"]) vi.stubEnv(name, "");
  vi.stubEnv("APPDATA", join(home, "Roaming"));
});

afterEach(() => {
  Object.defineProperty(process, "platform", { value: platform });
  vi.unstubAllEnvs();
  rmSync(home, { recursive: true });
});

test.each([
  ["linux", ".local/share/jupyter"],
  ["darwin", "Library/Jupyter"],
  ["win32", "Roaming/jupyter"],
])("on %s the kernel goes to %s", async (value, folder) => {
  Object.defineProperty(process, "platform", { value });
  expect(await installKernel()).toBe(join(home, folder, "kernels", "imop"));
});

test("a prefix comes before JUPYTER_DATA_DIR, and that before the user's folder", async () => {
  vi.stubEnv("JUPYTER_DATA_DIR", join(home, "data"));
  expect(await installKernel()).toBe(join(home, "data/kernels/imop"));
  expect(await installKernel({ prefix: home })).toBe(join(home, "share/jupyter/kernels/imop"));
});

test("the command needs no PATH, and one that starts something else is not current", async () => {
  const folder = await installKernel();
  const file = join(folder, "kernel.json");
  const [node, script] = JSON.parse(readFileSync(file, "utf8")).argv;
  expect([node, script].map((path) => isAbsolute(path) && existsSync(path))).toEqual([true, true]);
  expect(await installedKernel()).toEqual({ folder, current: true });

  for (const text of [JSON.stringify({ argv: [node, "moved.js", "{connection_file}"] }), "{"]) {
    writeFileSync(file, text);
    expect(await installedKernel()).toEqual({ folder, current: false });
  }
});
