import { mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { root, scratchFolder, TWO_GOALS, writeNotebook } from "../kernel/support";
import { example, jupyterHome, run, runWithNbclient } from "./support";

const scratch = scratchFolder();
afterAll(() => rmSync(scratch, { recursive: true }));

/** An address that tfjs-node's install step cannot fetch: the case of a machine behind a firewall. */
const WITHOUT_LIBTENSORFLOW = { TFJS_NODE_CDN_STORAGE: "file:///nowhere/" };

async function installInto(name: string, what: string, env: NodeJS.ProcessEnv): Promise<string> {
  const folder = join(scratch, name);
  mkdirSync(folder);
  writeFileSync(join(folder, "package.json"), '{ "private": true }');
  await run(["npm", "install", "--prefer-offline", "--no-audit", "--no-fund", what], folder, env);
  return folder;
}

let packed: Promise<string> | undefined;

function tarball(): Promise<string> {
  packed ??= run(["npm", "pack", "--json", "--pack-destination", scratch], root).then((json) =>
    join(scratch, JSON.parse(json)[0].filename),
  );
  return packed;
}

/** The last commit, which is all that a git install sees. */
const gitUrl = async () => `git+${pathToFileURL(root).href}`;

const thisNode = async () => process.execPath;
const node24 = async () =>
  join(await installInto("node", "node@24", {}), "node_modules/node/bin/node");

const PROGRAM = `${TWO_GOALS.replace("const model", "async function main() {\nconst model")}
const result = await fit(model, data);
// @ts-expect-error The model has no such unknown.
void result.estimate.b9;
const b2: number = result.estimate.b2;
await show(Math.round(b2) + " " + typeof paper);
}
import * as paper from "imop/paper";
void main();`;

describe.each([
  ["tarball", tarball, thisNode, process.versions.node],
  ["git", gitUrl, thisNode, process.versions.node],
  ["tarball on Node 24", tarball, node24, "24."],
])("installed from %s", (name, source, findNode, version) => {
  let folder: string;
  let env: NodeJS.ProcessEnv;
  const command = (...words: string[]) =>
    run([join(folder, "node_modules", ".bin", "imop"), ...words], folder, env);

  beforeAll(async () => {
    const PATH = dirname(await findNode()) + delimiter + process.env.PATH;
    env = { PATH, ...WITHOUT_LIBTENSORFLOW, ...jupyterHome(join(scratch, `${name} notes`)) };
    folder = await installInto(name, await source(), env);
  });

  test("the command fits and writes a report", async () => {
    const result = JSON.parse(await command("fit", ...example, "--json", "--report", "fit.html"));
    expect(result.estimate.b2).toBeCloseTo(-3, 0);
    expect(readFileSync(join(folder, "fit.html"), "utf8")).toContain("<svg");
  });

  test("import and require both work, with types", async () => {
    const files = ["imported.mts", "required.cts"];
    for (const file of files) writeFileSync(join(folder, file), PROGRAM);
    const compiler = join(root, "node_modules", "typescript", "bin", "tsc");
    const flags = "--strict --skipLibCheck --module node16 --target es2022".split(" ");
    await run(["node", compiler, ...flags, ...files], folder, env);
    for (const file of ["imported.mjs", "required.cjs"]) {
      expect(await run(["node", file], folder, env)).toBe("-3 object\n");
    }
  });

  test("the installed kernel runs a notebook in another folder", async () => {
    const notes = join(scratch, `${name} notes`);
    mkdirSync(notes, { recursive: true });
    const shipped = 'import { compile } from "vega-lite"; compile.name';
    const cells = [
      TWO_GOALS,
      "console.log(process.versions.node)",
      "await fit(model, data)",
      shipped,
    ];
    const path = writeNotebook(join(notes, "study.ipynb"), cells);
    await command("kernel", "install");
    const [definitions, [printed], shown, [imported]] = await runWithNbclient(path, notes);
    expect(definitions).toEqual([]);
    expect(imported.data).toEqual({ "text/plain": "'compile'" });
    expect(printed.text.slice(0, version.length)).toBe(version);
    expect(shown.flatMap((output) => Object.keys(output.data ?? output))).toContain(
      "image/svg+xml",
    );

    await command("run", path, "--out", "pages");
    expect(readFileSync(join(folder, "pages", "study.html"), "utf8")).toContain("<svg");
  });
});
