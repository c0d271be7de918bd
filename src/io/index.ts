export { writeTable } from "./csv";
export { readDecisions } from "./decisions";
export { readModel } from "./model-file";
export type { ReadOptions, TextOptions } from "./options";
export { readTntpFlows, readTntpNetwork, readTntpTrips } from "./tntp";
