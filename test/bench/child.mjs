/** The process that `inChild` starts. */
import { peakBytes } from "./measure.mjs";

const [job, input, file] = process.argv.slice(2);
const jobs = await import(file);
const output = await jobs[job](JSON.parse(input));
console.log(JSON.stringify({ peakBytes: peakBytes(), ...output }));
