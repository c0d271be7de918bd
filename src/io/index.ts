export { writeTable } from "./formats/csv";
export { readDecisions } from "./decisions";
export { readModel } from "./formats/model-file";
export type { ReadOptions, TextOptions } from "./options";
export { readTntpFlows, readTntpNetwork, readTntpTrips } from "./formats/tntp";
