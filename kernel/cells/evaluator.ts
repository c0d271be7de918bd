import { setImmediate as nextTurn } from "node:timers/promises";
import { type Compiler, LINES_BEFORE_A_CELL } from "../tslab/compiler";
import { Interrupted } from "./errors";
import { Modules } from "./modules";
import { rememberSource } from "./places";
import type { Share } from "./sharing";
import { translate } from "./translate";

/** Compiles and runs cells, and keeps their variables. */
export class Evaluator {
  private readonly variables: Record<string, unknown> = Object.create(null);
  private readonly modules = new Modules(() => this.watch());
  private cells = 0;
  private stops = 0;
  /** Gives the names that the running cell declares their old values back. */
  private undo?: () => void;

  constructor(
    private readonly compiler: Compiler,
    private readonly folder: string,
  ) {}

  /** The cell's last value, awaited. `label` is what stack traces call the cell. */
  async evaluate(code: string, label: string): Promise<unknown> {
    const check = this.watch();
    const cell = this.compiler.compile(code);
    if (!cell) return undefined;
    this.modules.update(cell.files);
    const name = `<cell ${++this.cells}>`;
    const translation = translate(cell.javascript, name, cell);
    const lineAt = (line: number, column: number): number | undefined => {
      const found = translation.lineAt(line, column);
      return found && found - LINES_BEFORE_A_CELL;
    };
    rememberSource(name, { label, lineAt, text: code });
    // Two turns of the event loop include one poll, for a stop that came while compiling.
    check(await nextTurn().then(nextTurn));

    const { variables } = this;
    const before: PropertyDescriptorMap = Object.create(null);
    const share: Share = (each, get, set) => {
      before[each] ??= Object.getOwnPropertyDescriptor(variables, each) ?? { value: undefined };
      Object.defineProperty(variables, each, { get, set, configurable: true });
    };
    const undo = (this.undo = () => Object.defineProperties(variables, before));
    try {
      check(await this.modules.run(translation, this.folder, { exports: variables, share }));
    } catch (error) {
      // After a stop that is done already, and another cell may be running.
      if (this.undo === undo) undo();
      throw error;
    } finally {
      if (this.undo === undo) this.undo = undefined;
    }
    this.compiler.accept(cell);
    if (!cell.resultName) return undefined;
    const result = variables[cell.resultName];
    Reflect.deleteProperty(variables, cell.resultName);
    return result;
  }

  /** The running cell declares nothing, and each async call that is under way throws. */
  stop(): void {
    this.stops++;
    this.undo?.();
    this.undo = undefined;
    this.modules.forgetUnfinished();
  }

  private watch(): <T>(value: T) => T {
    const { stops } = this;
    return (value) => {
      if (this.stops !== stops) throw new Interrupted();
      return value;
    };
  }
}
