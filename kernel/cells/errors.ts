/** A cell does not compile. The message has a line for each complaint. */
export class CompileError extends Error {
  override readonly name: string = "CompileError";
}

/** The user pressed the stop button. */
export class Interrupted extends Error {
  override readonly name: string = "Interrupted";

  constructor() {
    super("The cell was stopped. Variables of earlier cells are kept.");
  }
}
