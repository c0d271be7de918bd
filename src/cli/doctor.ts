import { createRequire } from "node:module";
import { installedKernel } from "../../kernel/install";
import { loadEngine } from "../nearest/backends/engines";
import type { Terminal } from "./terminal";

interface Check {
  readonly ok: boolean;
  readonly detail: string;
}

interface Highs {
  solve(problem: string): { ObjectiveValue: number };
}

const load = createRequire(__filename);

function node(): Check {
  const { engines } = load("imop/package.json") as { engines: { node: string } };
  const [least, version] = [engines.node.replace(">=", ""), process.versions.node];
  const ok = version.localeCompare(least, "en", { numeric: true }) >= 0;
  return { ok, detail: ok ? version : `${version} is too old. Install Node ${least} or later.` };
}

async function tensors(): Promise<Check> {
  const [wasm, native] = [await loadEngine("wasm"), await loadEngine("native")];
  if ("reason" in wasm)
    return { ok: false, detail: `no WASM, because ${wasm.reason}. Install imop again.` };
  const detail =
    "reason" in native ? `WASM, because ${native.reason}` : "native (tfjs-node) and WASM";
  return { ok: true, detail };
}

async function highs(): Promise<Check> {
  const solver = await (load("highs") as () => Promise<Highs>)();
  const problem = "Maximize\n x + y\nSubject To\n 2 x + 2 y <= 7\nGeneral\n x y\nEnd";
  const ok = solver.solve(problem).ObjectiveValue === 3;
  return { ok, detail: ok ? "solves a test problem" : "gives a wrong answer. Install imop again." };
}

/** The library and the command work without a kernel, so only a stale one is a fault. */
async function kernel(): Promise<Check> {
  const found = await installedKernel();
  if (!found) return { ok: true, detail: "not registered. For Jupyter, run: imop kernel install" };
  if (found.current) return { ok: true, detail: `registered in ${found.folder}` };
  const detail = `${found.folder} starts another Node or imop. Run: imop kernel install`;
  return { ok: false, detail };
}

const CHECKS = { Node: node, Tensors: tensors, HiGHS: highs, Kernel: kernel };

export async function run(
  terminal: Terminal,
  version: string,
  flags: { readonly json?: boolean },
): Promise<void> {
  const results: [string, Check][] = [];
  for (const [name, check] of Object.entries(CHECKS)) {
    try {
      results.push([name, await check()]);
    } catch (error) {
      const [cause] = String(error instanceof Error ? error.message : error).split("\n");
      results.push([name, { ok: false, detail: `fails (${cause}). Install imop again.` }]);
    }
  }
  const ok = results.every(([, check]) => check.ok);
  if (!ok) process.exitCode = 1;
  if (flags.json) {
    const checks = results.map(([name, check]) => [name.toLowerCase(), check]);
    return terminal.printJson({ version, ok, ...Object.fromEntries(checks) });
  }
  terminal.print(`imop ${version}`);
  for (const [name, check] of results) {
    terminal.print(`${name.padEnd(8)} ${check.ok ? "ok   " : "FAULT"}  ${check.detail}`);
  }
}
