import { InputError, SolverError } from "../../support/errors";

/** An alternative may have no optimum where the answer has one. That is a warning, not an error. */
export class Unsolved {
  readonly reasons: string[] = [];

  /** The work's outcome, or none. */
  async tolerating<T>(work: () => T | Promise<T>): Promise<T[]> {
    try {
      return [await work()];
    } catch (error) {
      if (!(error instanceof InputError || error instanceof SolverError)) throw error;
      this.reasons.push(error.message);
      return [];
    }
  }
}
