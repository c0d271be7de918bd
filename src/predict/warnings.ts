/** What a reader must know before trusting a prediction. */
import { listNames } from "../support/errors";
import { percent } from "../support/rounding";
import { range } from "../support/vector";
import type { Doubts, Question } from "./doubt/doubts";
import { type Figures, quantityNames } from "./outcome/figures";
import type { Infeasible } from "./prediction";
import { farInputs } from "./scenario/situations";
import { NOTICEABLE } from "./settings";

const MOST_NAMED = 6;

/** The end of a range also moves the other unknowns, by up to about so many times their sampling error. */
const CARRIED_ALONG = 2;

/** Whether a move of quantity j's figures is more than `chance`, and enough to be seen. */
function matters(move: number, chance: number, j: number, answer: Figures): boolean {
  const { scenario, baseline, change } = answer;
  const usual = Math.max(scenario.sd[j], baseline.sd[j], Math.abs(change[j]));
  const floor = NOTICEABLE * Math.max(usual, NOTICEABLE * Math.abs(scenario.mean[j]));
  return Math.abs(move) > Math.max(chance, floor);
}

function undeterminedWarnings({ fitted }: Question, answer: Figures, doubts: Doubts): string[] {
  const names = quantityNames(fitted.model);
  const { sampling } = doubts;
  const [causes, effects] = [new Set<string>(), new Set<string>()];
  for (const { unknown, move } of doubts.undetermined) {
    const { mean, sd, infeasible } = move.scenario;
    const moved = names.filter((_, j) => {
      const chance = sampling.baseline.mean[j];
      return (
        matters(Math.max(Math.abs(mean[j]), Math.abs(sd[j])), chance, j, answer) ||
        matters(move.change[j], Math.min(CARRIED_ALONG * sampling.change[j], chance), j, answer)
      );
    });
    if (Math.abs(infeasible[0]) > Math.max(sampling.scenario.infeasible[0], NOTICEABLE))
      moved.push("who has a feasible decision");
    if (moved.length > 0) causes.add(fitted.model.unknownNames[unknown]);
    for (const name of moved) effects.add(name);
  }
  if (causes.size === 0) return [];
  return [
    `The data do not determine ${listNames([...causes])}, and this prediction depends on that for ` +
      `${listNames([...effects], MOST_NAMED)}. The intervals cover the whole range that fits.`,
  ];
}

function tiesWarnings({ fitted, result }: Question, answer: Figures, doubts: Doubts): string[] {
  const { variableNames, observed, personal, unknownNames } = fitted.model;
  const { moves, share } = doubts.ties;
  const moved = range(variableNames.length).filter((j) => {
    // Twins differ in an observed variable only once something changes.
    const [fall, rise, chance] = [...moves, doubts.sampling].map(
      (each) => (observed.includes(j) ? each.change : each.scenario.mean)[j],
    );
    return matters(rise - fall, chance, j, answer);
  });
  if (moved.length === 0) return [];
  const traits = ["weights", ...personal.map((k) => unknownNames[k])].join(" or ");
  const whose =
    share > 0.995 ? "" : ` for ${share < 0.01 ? "a few" : percent(share)} of the people`;
  const why = result.preferences.informative
    ? "other values would have led to the same decisions, as at a corner"
    : "the decisions hardly depend on them";
  return [
    `The data do not determine the ${traits}${whose}: ${why}. This prediction depends on them for ` +
      `${listNames(
        moved.map((j) => variableNames[j]),
        MOST_NAMED,
      )}, and the intervals cover all such values that were found.`,
  ];
}

function doubtWarnings(question: Question, answer: Figures, doubts: Doubts | undefined): string[] {
  const { undetermined } = question.result;
  if (!doubts) {
    if (undetermined.length === 0) return [];
    return [
      `The data do not determine ${listNames(undetermined)}. Only the intervals show whether this ` +
        "prediction depends on that, so ask for some replicates.",
    ];
  }
  const unsolved = doubts.unsolved
    .slice(0, 1)
    .map(
      (reason) =>
        "Some other values that fit the data leave no optimum, so the intervals are too narrow. " +
        `For one: ${reason}`,
    );
  return [
    ...undeterminedWarnings(question, answer, doubts),
    ...tiesWarnings(question, answer, doubts),
    ...unsolved,
  ];
}

function infeasibleWarnings({ share, reason, people }: Infeasible, alone: boolean): string[] {
  if (reason === undefined) return [];
  if (share === 1) return [`No decision is feasible, so there are no means. ${reason}`];
  const part = share < 0.01 ? "under 1%" : percent(Math.min(share, 0.99));
  const among = people.length > 0 && !alone ? ` (${listNames(people, MOST_NAMED)})` : "";
  return [
    `No decision is feasible for ${part} of the ${alone ? "situations" : "people"}${among}. The ` +
      `scenario's figures leave them out, and the baseline's do not. ${reason}`,
  ];
}

export function warningsOf(
  question: Question,
  answer: Figures,
  { doubts, infeasible }: { readonly doubts?: Doubts; readonly infeasible: Infeasible },
): string[] {
  const { result, fitted, settings, people } = question;
  const { baseline, scenario } = settings;
  const far = farInputs(fitted.model.inputNames, baseline.situations, scenario.situations);
  const finished = result.status === "converged" || result.status === "optimal";
  return [
    ...(finished
      ? []
      : [`The fit ended with the status "${result.status}", so its estimate may be off.`]),
    ...infeasibleWarnings(infeasible, people === 1),
    ...doubtWarnings(question, answer, doubts),
    ...far.map((text) => `Only the model's form speaks for inputs so far from the data: ${text}.`),
  ];
}
