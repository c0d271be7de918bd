/** All the generated code for one small program, and the cells that it reads and fills. */
import { SMALL } from "../settings";
import type { Node } from "./circuit";
import { Conditions, type Dials, type ProgramGraph, type ProgramShape } from "./conditions";
import { newtonExcess, sprintRows } from "./direction";
import { Outputs, type Routine, routinesOf } from "./routines";

type ArrayName =
  | keyof Dials
  | ("x" | "multipliers")
  | (
      | "gradient"
      | "gradientSize"
      | "diagonal"
      | "hessian"
      | "values"
      | "slop"
      | "jacobian"
      | "total"
    )
  | "residual"
  | ("excess" | "multiplierExcess" | "benefit");

export interface SmallCode {
  readonly shape: ProgramShape;
  /** With the constants filled in. Each solver works on a copy. */
  readonly cells: Float64Array;
  readonly layout: Record<ArrayName, readonly Node[]>;
  readonly bind: Routine;
  readonly evaluate: Routine;
  /** These three follow `evaluate`. They fill the residual, a sprint's step, and the owner's outputs. */
  readonly check: Routine;
  readonly aim: Routine | undefined;
  readonly differentiate: Routine;
}

/** `answers` are what the owner of the program wants to know at an optimum. */
export function smallCode(graph: ProgramGraph, answers: Outputs): SmallCode {
  const { circuit: c, shape, x, multipliers } = graph;
  const each = (): Node[] => c.reserve(x.length);
  const dials: Dials = {
    ...{ usual: each(), stiffness: each(), target: each(), lower: each(), upper: each() },
    clearance: c.reserve(1),
  };
  const conditions = new Conditions(graph, dials);
  const [evaluate, check, aim] = [new Outputs(c), new Outputs(c), new Outputs(c)];
  const canSprint = x.length + sprintRows(conditions).length <= SMALL.sprint.mostEquations;
  const excess = canSprint ? newtonExcess(conditions) : undefined;
  // Twice the sum of those terms of a variable's slope that ask for more of it.
  const benefits = conditions.slopes.map((slope, j) => c.minus(conditions.slopeSizes[j], slope));
  const layout = {
    ...dials,
    x,
    multipliers,
    gradient: evaluate.place(conditions.gradient),
    gradientSize: evaluate.place(conditions.gradientSize),
    diagonal: evaluate.place(conditions.diagonal),
    hessian: evaluate.place(graph.hessian.flat()),
    values: evaluate.place(conditions.values),
    slop: evaluate.place(conditions.slop),
    jacobian: evaluate.place(graph.jacobian.flat()),
    total: evaluate.place([conditions.total]),
    residual: check.place([conditions.residual()]),
    excess: aim.place(excess?.x ?? []),
    multiplierExcess: aim.place(excess?.multipliers ?? []),
    benefit: aim.place(excess ? benefits : []),
  };
  const routines = routinesOf(c, evaluate, { check, aim, differentiate: answers });
  return { ...routines, aim: excess && routines.aim, shape, layout, cells: c.cells() };
}
