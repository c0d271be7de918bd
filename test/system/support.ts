import { execFile } from "node:child_process";
import { existsSync, readdirSync } from "node:fs";
import { delimiter, join } from "node:path";
import { promisify } from "node:util";
import { type Browser, chromium } from "playwright-core";
import { root } from "../kernel/support";

/** The environment with JupyterLab and Quarto, which test/system/environment.yml describes. */
const frontEnds = process.env.IMOP_FRONT_ENDS ?? join(root, ".cache", "front-ends");

export const python = join(frontEnds, "bin", "python");

/** Quarto needs the variables that activating the environment sets. */
export const quarto = ["micromamba", "run", "--prefix", frontEnds, "quarto"];

export const example = ["two-goals.json", "two-goals.csv"].map((name) =>
  join(root, "notebooks", "data", name),
);

/** Runs a program and returns its standard output. A failure shows all that it printed. */
export async function run(
  [program, ...words]: string[],
  cwd: string,
  env: NodeJS.ProcessEnv = {},
): Promise<string> {
  const options = { cwd, env: { ...process.env, ...env }, maxBuffer: 1 << 26 };
  try {
    return (await promisify(execFile)(program, words, options)).stdout;
  } catch (error: any) {
    throw new Error(`${error.message}\n${error.stdout}`, { cause: error });
  }
}

/** The command of this checkout. */
export const imop = [process.execPath, join(root, "dist", "src", "cli", "main.js")];

/** Keeps Jupyter's kernels, settings and secrets inside `folder`. */
export function jupyterHome(folder: string): Record<string, string> {
  return {
    JUPYTER_DATA_DIR: join(folder, "jupyter", "data"),
    JUPYTER_CONFIG_DIR: join(folder, "jupyter", "config"),
    JUPYTER_RUNTIME_DIR: join(folder, "jupyter", "runtime"),
    JUPYTER_PATH: "",
    IPYTHONDIR: join(folder, "jupyter", "ipython"),
  };
}

const EXECUTE = `
import sys, nbclient, nbformat
notebook = nbformat.read(sys.argv[1], as_version=4)
nbclient.NotebookClient(notebook, kernel_name="imop", timeout=120, allow_errors=True).execute()
nbformat.validate(notebook)
sys.stdout.buffer.write(nbformat.writes(notebook, split_lines=False).encode())`;

/** Runs a notebook with nbclient, on the kernel registered in `folder`. Returns each cell's outputs. */
export async function runWithNbclient(path: string, folder: string): Promise<any[][]> {
  const json = await run([python, "-c", EXECUTE, path], folder, jupyterHome(folder));
  return JSON.parse(json).cells.map((cell: any) => cell.outputs ?? []);
}

export function filesIn(folder: string, ending: string): string[] {
  if (!existsSync(folder)) return [];
  return readdirSync(folder, { recursive: true, encoding: "utf8" })
    .filter((name) => name.endsWith(ending) && !name.includes(".ipynb_checkpoints"))
    .map((name) => join(folder, name));
}

export function launchBrowser(): Promise<Browser> {
  const onPath = (process.env.PATH ?? "")
    .split(delimiter)
    .flatMap((folder) => ["chromium", "chromium-browser"].map((name) => join(folder, name)));
  const executablePath = process.env.IMOP_CHROMIUM ?? onPath.find((path) => existsSync(path));
  if (!executablePath) throw new Error("Install Chromium, or give its path in IMOP_CHROMIUM.");
  return chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });
}
