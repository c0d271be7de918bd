/** The process that `inChild` starts. */
import * as jobs from "./jobs.mjs";
import { peakBytes } from "./measure.mjs";

const [job, input] = process.argv.slice(2);
const output = await jobs[job](JSON.parse(input));
console.log(JSON.stringify({ peakBytes: peakBytes(), ...output }));
