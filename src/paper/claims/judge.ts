import { network, portfolio } from "./applications";
import { linearObjectives } from "./linear";
import { objectiveTerms } from "./objective-terms";
import { rightHandSide } from "./right-hand-side";
import { consistency, sameEfficientSet, singleObjective } from "./theory";

/** For each of the paper's notebooks, from what it found to its claims for `recordClaims`. */
export const judge = {
  singleObjective,
  consistency,
  sameEfficientSet,
  linearObjectives,
  rightHandSide,
  objectiveTerms,
  portfolio,
  network,
};
