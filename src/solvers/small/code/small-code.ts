/** All the generated code for one small program, and the cells that it reads and fills. */
import { SMALL } from "../settings";
import type { Circuit, Node } from "./circuit";
import { Conditions, type Dials, type ProgramGraph, type ProgramShape } from "./conditions";
import { NewtonSystem, solveWith } from "./direction";
import { Outputs, type Routine, routinesOf } from "./routines";

type Layout<Name extends string> = Record<Name, readonly Node[]>;

export interface SmallCode {
  readonly shape: ProgramShape;
  /** With the constants filled in. Each solver works on a copy. */
  readonly cells: Float64Array;
  /** The arrays of `LocalModel`. */
  readonly layout: Dials &
    Layout<"x" | "multipliers" | "gradient" | "gradientSize" | "diagonal" | "hessian"> &
    Layout<"values" | "slop" | "jacobian" | "total" | "residual" | "push" | "move">;
  /** The arrays of `Sprint`, if the program is small enough. */
  readonly sprint: Layout<"excess" | "benefit" | "doubts"> | undefined;
  readonly bind: Routine;
  readonly evaluate: Routine;
  /** These follow `evaluate`. They fill the residual, and the answers of the program's owner. */
  readonly check: Routine;
  readonly differentiate: Routine;
  /** These fill a sprint's `excess`; its `doubts`; and after that, the `move` for any `push`. */
  readonly aim: Routine;
  readonly factorize: Routine;
  readonly respond: Routine;
}

function sprintCode(
  c: Circuit,
  conditions: Conditions,
  push: readonly Node[],
  { aim, factorize, respond }: Record<"aim" | "factorize" | "respond", Outputs>,
): Pick<SmallCode, "sprint"> & Layout<"move"> {
  const { slopes, slopeSizes } = conditions;
  const system = new NewtonSystem(conditions);
  const kept = (nodes: readonly Node[]): Node[] =>
    factorize.place(nodes).map((cell, a) => (nodes[a] === c.zero ? c.zero : cell));
  const factors = { lower: system.lower.map(kept), inverses: kept(system.inverses) };
  // A variable that the working set holds must not seem to move by rounding error.
  const remainder = (a: Node, b: Node): Node =>
    b === c.zero ? a : c.apply("remainder", a, b, c.constant(SMALL.cancellation));
  const excess = solveWith(c, factors, push, remainder).slice(0, slopes.length);
  return {
    move: respond.place(excess.map((own) => c.minus(c.zero, own))),
    sprint: {
      excess: aim.place(solveWith(c, system, system.residuals)),
      benefit: aim.place(slopes.map((slope, j) => c.minus(slopeSizes[j], slope))),
      doubts: factorize.place([system.doubts]),
    },
  };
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
  const [evaluate, check, aim, factorize, respond] = Array.from(
    { length: 5 },
    () => new Outputs(c),
  );
  const push = c.reserve(x.length + multipliers.length);
  const equations = x.length + shape.rows.filter((kind) => kind !== "wall").length;
  const { sprint, move } =
    equations <= SMALL.sprint.mostEquations
      ? sprintCode(c, conditions, push, { aim, factorize, respond })
      : { sprint: undefined, move: each() };
  const layout = {
    ...{ ...dials, x, multipliers, push, move },
    gradient: evaluate.place(conditions.gradient),
    gradientSize: evaluate.place(conditions.gradientSize),
    diagonal: evaluate.place(conditions.diagonal),
    hessian: evaluate.place(graph.hessian.flat()),
    values: evaluate.place(conditions.values),
    slop: evaluate.place(conditions.slop),
    jacobian: evaluate.place(graph.jacobian.flat()),
    total: evaluate.place([conditions.total]),
    residual: check.place([conditions.residual()]),
  };
  const further = { check, differentiate: answers, aim, factorize, respond };
  return { ...routinesOf(c, evaluate, further), shape, layout, sprint, cells: c.cells() };
}
