// Makes a checkout ready to run, with nothing but Node: installs if need be, then builds.
// With --build-only it never installs, which suits the scripts that npm runs during an install.
import { spawnSync } from "node:child_process";
import { chmodSync, existsSync, readdirSync, readFileSync, rmSync, statSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";

const root = dirname(fileURLToPath(import.meta.url));
const manifest = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));

function fail(message) {
  console.error(message);
  process.exit(1);
}

function checkNode() {
  const least = manifest.engines.node.replace(">=", "");
  if (process.versions.node.localeCompare(least, "en", { numeric: true }) < 0) {
    fail(`This is Node ${process.versions.node}. Install Node ${least} or later.`);
  }
}

function modified(file) {
  return statSync(join(root, file), { throwIfNoEntry: false })?.mtimeMs ?? 0;
}

/** npm writes its own lockfile last, so an install that was cut short counts as none. */
function isInstalled() {
  const installed = modified("node_modules/.package-lock.json");
  return installed >= modified("package-lock.json") && modified("node_modules/typescript") > 0;
}

function install() {
  console.error("Installing dependencies...");
  const words = ["ci", "--include=dev", "--no-audit", "--no-fund"];
  const script = process.env.npm_execpath;
  // Standard output is left to whatever runs next. The variable spares npm's `prepare` a build.
  const options = { cwd: root, stdio: [0, 2, 2], env: { ...process.env, IMOP_BUILDS_LATER: "1" } };
  const { status } = script?.endsWith("npm-cli.js")
    ? spawnSync(process.execPath, [script, ...words], options)
    : spawnSync(`npm ${words.join(" ")}`, { ...options, shell: true });
  if (status !== 0) fail("`npm ci` failed. Correct what it reports above, and try again.");
}

/** Removes what a deleted source left behind. A running kernel never finds dist missing. */
function removeStale(folder, current) {
  for (const entry of readdirSync(folder, { withFileTypes: true })) {
    const path = join(folder, entry.name);
    if (entry.isDirectory()) removeStale(path, current);
    const stale = entry.isDirectory() ? readdirSync(path).length === 0 : !current.has(path);
    if (stale) rmSync(path, { recursive: true, force: true });
  }
}

function build() {
  const compiler = createRequire(import.meta.url).resolve("typescript/bin/tsc");
  const options = { cwd: root, encoding: "utf8", stdio: ["ignore", "pipe", "inherit"] };
  const { status, stdout } = spawnSync(process.execPath, [compiler, "--listEmittedFiles"], options);
  const emitted = /^TSFILE: (.*)\r?\n/gm;
  if (status !== 0) fail(`${stdout?.replace(emitted, "") ?? ""}The build failed.`);
  const current = Array.from(stdout.matchAll(emitted), ([, path]) => resolve(root, path));
  removeStale(join(root, "dist"), new Set(current));
  for (const command of Object.values(manifest.bin).map((path) => join(root, path))) {
    if (existsSync(command)) chmodSync(command, 0o755);
  }
}

checkNode();
if (!process.argv.includes("--build-only") && !isInstalled()) install();
if (!process.env.IMOP_BUILDS_LATER) build();
