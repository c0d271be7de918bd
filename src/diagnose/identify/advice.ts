/** Puts the ranges into words, with what would narrow them. */
import { mentioned } from "../../model/expression";
import { listNames } from "../../support/errors";
import { roundedOutwards } from "../../support/rounding";
import type { Identification } from "../findings";
import { type Fitted, meanDistance } from "../fitted";

/** The variables that the fit leaves, within noise, at one of their bounds in every row. */
function idleVariables(fitted: Fitted): string[] {
  const {
    problem: { model, frame },
    projection,
  } = fitted;
  const noise = Math.sqrt(meanDistance(fitted));
  return model.observed.flatMap((j) => {
    const near = (noise + 1e-9) * frame.scale[j];
    const always = (bound: number): boolean =>
      projection.denoised[j].every((x) => Math.abs(x - bound) <= near);
    return always(model.lower[j]) || always(model.upper[j]) ? model.variableNames[j] : [];
  });
}

function remedyFor(fitted: Fitted, unknown: number): string {
  const limiting = fitted.problem.model.constraints.find(
    ({ expression, equality, isHelper }) =>
      !equality && !isHelper && mentioned(expression, "unknown").has(unknown),
  );
  if (limiting) {
    // A message quotes only the start of a long constraint. Here its number serves better.
    const place = limiting.place.replace(/ \(".*\.\.\."\)/, "");
    return `Decisions that press against ${place} would settle it, unless the efficient set merely ends there.`;
  }
  if (fitted.inputs.length > 0) return "Decisions at more varied inputs could settle it.";
  return fitted.model.objectives.length === 1
    ? "A known value, or a restriction, would settle it."
    : "Decisions from people with more extreme priorities, or some rows' known weights, would settle it.";
}

export function describeFindings(
  fitted: Fitted,
  found: Omit<Identification, "findings">,
): string[] {
  const names = fitted.problem.model.unknownNames;
  const joint = found.jointlyFlat.flat();
  const sentences = names.map((name, k) => {
    const [low, high] = roundedOutwards(found.ranges[name]);
    const remedy = joint.includes(name) ? "" : ` ${remedyFor(fitted, k)}`;
    if (fitted.model.personal.includes(k)) {
      const loose =
        found.verdicts[name] === "narrow"
          ? ""
          : " More rows from each person, or more people, would narrow it.";
      return `${name} differs by person. Its median lies between ${low} and ${high}, wherever the people who leave it open may be.${loose}`;
    }
    switch (found.verdicts[name]) {
      case "fixed":
        return `${name} is fixed at ${low} by its bounds and the restrictions.`;
      case "narrow":
        return `${name} is determined: it lies between ${low} and ${high}.`;
      case "wide":
        return `${name} is only loosely determined, between ${low} and ${high}. More rows or less noise would narrow it.`;
      case "flat":
        return `${name} is not determined: a whole stretch of values fits equally, and its range is ${low} to ${high}.${remedy}`;
      case "open below":
        return `${name} is open below: it is at most ${high}, and values down to its bound fit equally.${remedy}`;
      case "open above":
        return `${name} is open above: it is at least ${low}, and values up to its bound fit equally.${remedy}`;
      case "open":
        return `${name} is not determined: any value within its bounds fits.${remedy}`;
    }
  });
  for (const group of found.jointlyFlat) {
    sentences.push(
      `${listNames(group)} can change together without changing the fit. A known value for one ` +
        "of them, a restriction, or some rows' known weights would narrow the rest.",
    );
  }
  const idle = found.jointlyFlat.length > 0 ? idleVariables(fitted) : [];
  if (idle.length > 0) {
    sentences.push(
      `No decision moves ${listNames(idle)} off a bound. One that did could settle them too.`,
    );
  }
  return names.length > 0
    ? sentences
    : ["The model has no unknowns; only preferences are learned."];
}
