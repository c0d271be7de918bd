/**
 * Turns a circuit into straight-line JavaScript on its cells, `v`. Constants live in their cells too,
 * so the code holds indices and operators, and nothing from a model's text.
 */
import { type Circuit, type Node, PER_SOLVE, PER_STEP } from "./circuit";
import { CODE } from "./operations";

export type Routine = (cells: Float64Array) => void;

/** V8 does not optimize a function of much more than this many operands. */
const OPERANDS_PER_FUNCTION = 1200;

/** Cells that a routine fills, each with the value of a node. */
export class Outputs {
  readonly sources = new Map<Node, Node>();

  constructor(private readonly circuit: Circuit) {}

  /** Consecutive cells for these nodes. */
  place(nodes: readonly Node[]): Node[] {
    const { circuit, sources } = this;
    const cells = circuit.reserve(nodes.length);
    cells.forEach((cell, i) => nodes[i] !== circuit.zero && sources.set(cell, nodes[i]));
    return cells;
  }
}

export function viewOf(cells: Float64Array, consecutive: readonly Node[]): Float64Array {
  const [first = 0] = consecutive;
  return cells.subarray(first, first + consecutive.length);
}

/** The nodes that one function computes, in order, and the outputs that it fills. */
interface Body {
  readonly nodes: Set<Node>;
  readonly outputs: Map<Node, Node>;
}

/** What these outputs need up to a stage, beyond what the earlier bodies give. */
function bodiesFor(
  { gates }: Circuit,
  outputs: readonly Outputs[],
  stage: number,
  earlier: readonly Body[],
): Body[] {
  const wanted = outputs.flatMap(({ sources }) => [...sources]);
  const isNew = (node: Node): boolean => !earlier.some(({ nodes }) => nodes.has(node));
  const needed = new Set(wanted.map(([, node]) => node).filter(isNew));
  for (const node of needed)
    for (const operand of gates[node].operands) if (isNew(operand)) needed.add(operand);
  const bodies: Body[] = [];
  let size = 0;
  const withRoomFor = (operands: number): Body => {
    if ((size += operands) > OPERANDS_PER_FUNCTION * bodies.length)
      bodies.push({ nodes: new Set(), outputs: new Map() });
    return bodies[bodies.length - 1];
  };
  for (const node of Int32Array.from(needed).sort()) {
    const { operation, operands, stage: own } = gates[node];
    if (operation && own <= stage) withRoomFor(operands.length).nodes.add(node);
  }
  for (const [cell, node] of wanted) {
    if (Math.max(gates[node].stage, PER_SOLVE) === stage) withRoomFor(1).outputs.set(cell, node);
  }
  return bodies;
}

function readBy({ gates }: Circuit, { nodes, outputs }: Body): Set<Node> {
  const operands = [...[...nodes].flatMap((node) => gates[node].operands), ...outputs.values()];
  return new Set(operands.filter((node) => !nodes.has(node)));
}

/** A value stays in a local name, and reaches its cell only if another function reads it. */
function routineOf(circuit: Circuit, body: Body, shared: ReadonlySet<Node>): Routine {
  const name = (node: Node): string => `t${node}`;
  const lines = [...readBy(circuit, body)].map((node) => `const ${name(node)}=v[${node}];`);
  for (const node of body.nodes) {
    const { operation = "sum", operands } = circuit.gates[node];
    const code: (...names: string[]) => string = CODE[operation];
    lines.push(`const ${name(node)}=${code(...operands.map(name))};`);
    if (shared.has(node)) lines.push(`v[${node}]=${name(node)};`);
  }
  for (const [cell, node] of body.outputs) lines.push(`v[${cell}]=${name(node)};`);
  return new Function("v", lines.join("")) as Routine;
}

/**
 * `bind` computes what changes only from solve to solve, and `evaluate` fills the first outputs.
 * Each of the `further` routines relies on those two having been run, and on no other.
 */
export function routinesOf<Name extends string>(
  circuit: Circuit,
  first: Outputs,
  further: Record<Name, Outputs>,
): Record<"bind" | "evaluate" | Name, Routine> {
  const others = Object.entries<Outputs>(further);
  const bind = bodiesFor(circuit, [first, ...others.map(([, own]) => own)], PER_SOLVE, []);
  const evaluate = bodiesFor(circuit, [first], PER_STEP, bind);
  const all = Object.entries({ bind, evaluate });
  for (const [name, own] of others)
    all.push([name, bodiesFor(circuit, [own], PER_STEP, [...bind, ...evaluate])]);
  const bodies = all.flatMap(([, own]) => own);
  const shared = new Set(bodies.flatMap((body) => [...readBy(circuit, body)]));
  const joined = (own: readonly Body[]): Routine => {
    const parts = own.map((body) => routineOf(circuit, body, shared));
    return parts.length === 1 ? parts[0] : (cells) => parts.forEach((run) => run(cells));
  };
  return Object.fromEntries(all.map(([name, own]) => [name, joined(own)])) as Record<
    "bind" | "evaluate" | Name,
    Routine
  >;
}
