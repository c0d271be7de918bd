/**
 * The paper's problems and printed figures, and what the notebooks compare them with.
 * @module imop/paper
 */
export { judge } from "./claims/judge";
export { besidePaper, tally, timingsBesidePaper } from "./compare";
export { examples } from "./examples";
export { blueChips, type PaperProblem, problems } from "./problems";
export { published, type PublishedTable } from "./published";
export { type Claim, recordClaims, scale, scoreboard } from "./reproduction";
