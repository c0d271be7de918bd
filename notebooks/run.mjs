// Runs every notebook and says where the reports are. With --full it reproduces the paper at its own
// scale and stores the outputs in the notebooks themselves. With --data FOLDER, notebooks read the real
// decisions in that folder instead of simulating them. Any other argument picks notebooks by name.
import { readdirSync, readFileSync, statSync } from "node:fs";
import { basename, dirname, join, relative, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { runNotebook } from "../dist/kernel/runner/run.js";
import { writeWhole } from "../dist/src/io/files/write.js";

function readArguments() {
  try {
    const options = { full: { type: "boolean" }, data: { type: "string" } };
    const { values, positionals } = parseArgs({ options, allowPositionals: true });
    // npm runs a script in the package's root, and says where it was itself started.
    const data = values.data && resolve(process.env.INIT_CWD ?? "", values.data);
    if (data !== undefined && !statSync(data, { throwIfNoEntry: false })?.isDirectory()) {
      throw new Error(
        `--data is "${values.data}", which is not a folder. Give the one that holds sharing.csv and time-budgets.csv.`,
      );
    }
    return { full: values.full, data, wanted: positionals };
  } catch (error) {
    console.error(error.message);
    process.exit(2);
  }
}

const here = dirname(fileURLToPath(import.meta.url));
const { full, data, wanted } = readArguments();
const reports = join(here, "..", "reports", full ? "full" : "quick");

// Sorting puts paper/index.ipynb after the numbered notebooks whose claims it collects.
const names = ["", "paper"]
  .flatMap((folder) =>
    readdirSync(join(here, folder))
      .sort()
      .map((name) => join(folder, name)),
  )
  .filter((name) => name.endsWith(".ipynb"))
  .filter((name) => wanted.length === 0 || wanted.some((part) => name.includes(part)));

const stop = new AbortController();
process.once("SIGINT", () => stop.abort());
const start = performance.now();
const seconds = (since) => `${((performance.now() - since) / 1000).toFixed(0)} s`;

async function runAll(waiting) {
  while (waiting.length > 0) {
    const [name, since] = [waiting.shift(), performance.now()];
    console.log(`${name} ...`);
    const { notebook } = await runNotebook(join(here, name), {
      outDir: join(reports, dirname(name)),
      env: { IMOP_FULL: full ? "1" : "0", IMOP_DATA: data ?? "" },
      signal: stop.signal,
    });
    // Charts hold rows, and real ones are not ours to publish.
    if (full && !data) await writeWhole(join(here, name), readFileSync(notebook));
    console.log(`${name} took ${seconds(since)}`);
  }
}

// Section 6 and the tensors use every core and measure time, so they run alone. The rest run two at a time.
const alone = names.filter((name) => /^(6\.|index|tensors)/.test(basename(name)));
const shared = names.filter((name) => !alone.includes(name));
try {
  await Promise.all([runAll(shared), runAll(shared)]);
  await runAll(alone);
  console.log(`\nRan ${names.length} notebooks in ${seconds(start)}.`);
  console.log(`The reports are in ${relative(process.cwd(), reports)}. Open first-steps.html,`);
  console.log("or paper/index.html for the comparison with the paper.");
} catch (error) {
  console.error(`\n${stop.signal.aborted ? "Stopped." : error.message}`);
  stop.abort();
  process.exitCode = 1;
}
