import { readFile } from "node:fs/promises";
import { homedir } from "node:os";
import { delimiter, join, resolve } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { writeWhole } from "../src/io/files/write";
import { kernelScript } from "./paths";

/** How a notebook names this kernel. */
export const KERNELSPEC = {
  display_name: "TypeScript (imop)",
  language: "typescript",
  name: "imop",
} as const;

/** Absolute paths, because editors start kernels with a PATH of their own. */
const COMMAND = [process.execPath, kernelScript, "{connection_file}"];

function userFolder(): string {
  const { JUPYTER_DATA_DIR, APPDATA, XDG_DATA_HOME } = process.env;
  if (JUPYTER_DATA_DIR) return JUPYTER_DATA_DIR;
  if (process.platform === "darwin") return join(homedir(), "Library", "Jupyter");
  if (process.platform === "win32") {
    return APPDATA ? join(APPDATA, "jupyter") : join(homedir(), ".jupyter", "data");
  }
  return join(XDG_DATA_HOME || join(homedir(), ".local", "share"), "jupyter");
}

function prefixFolder(prefix: string): string {
  return join(prefix, "share", "jupyter");
}

/** Jupyter's data folders, as far as they can be known without asking Python. */
function searchedFolders(): string[] {
  const { JUPYTER_PATH = "", VIRTUAL_ENV, CONDA_PREFIX, PROGRAMDATA } = process.env;
  const system = process.platform === "win32" ? [] : ["/usr/local", "/usr"];
  const prefixes = [VIRTUAL_ENV ?? "", CONDA_PREFIX ?? "", ...system].filter(Boolean);
  return [
    ...JUPYTER_PATH.split(delimiter).filter(Boolean),
    userFolder(),
    ...prefixes.map(prefixFolder),
    ...(PROGRAMDATA ? [join(PROGRAMDATA, "jupyter")] : []),
  ];
}

function kernelFolder(dataFolder: string): string {
  return resolve(dataFolder, "kernels", KERNELSPEC.name);
}

/** Registers the kernel for this user, or under `prefix`/share/jupyter. Returns its folder. */
export async function installKernel(options: { prefix?: string } = {}): Promise<string> {
  const folder = kernelFolder(options.prefix ? prefixFolder(options.prefix) : userFolder());
  const spec = {
    argv: COMMAND,
    display_name: KERNELSPEC.display_name,
    language: KERNELSPEC.language,
    // A signal can stop a busy loop too, but Windows has none to send.
    interrupt_mode: process.platform === "win32" ? "message" : "signal",
  };
  await writeWhole(join(folder, "kernel.json"), `${JSON.stringify(spec, null, 2)}\n`);
  return folder;
}

function isCurrent(json: string): boolean {
  try {
    return isDeepStrictEqual(JSON.parse(json).argv, COMMAND);
  } catch {
    return false;
  }
}

/** Where the kernel is registered, and whether that starts this Node and this copy of imop. */
export async function installedKernel(): Promise<{ folder: string; current: boolean } | undefined> {
  for (const folder of searchedFolders().map(kernelFolder)) {
    const json = await readFile(join(folder, "kernel.json"), "utf8").catch(() => undefined);
    if (json !== undefined) return { folder, current: isCurrent(json) };
  }
  return undefined;
}
