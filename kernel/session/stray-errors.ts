import { toFailure } from "./failure";

/** Errors that no code catches. They would end a program, and must not end a kernel or be lost. */
export class StrayErrors {
  /** The running cell's rejected promises. It may yet await them. */
  private held?: Map<Promise<unknown>, unknown>;

  constructor(private readonly print: (text: string) => void) {}

  listen(): void {
    process.on("uncaughtException", (error) => this.report(error));
    process.on("unhandledRejection", (error, promise) => {
      if (this.held && !isStop(error)) this.held.set(promise, error);
      else this.report(error);
    });
    process.on("rejectionHandled", (promise) => this.held?.delete(promise));
  }

  /** Keeps rejections back from now on, rather than printing them. */
  hold(): void {
    this.held = new Map();
  }

  throwFirst(): void {
    for (const [promise, error] of this.held ?? []) {
      this.held?.delete(promise);
      throw error;
    }
  }

  /** Prints those that are still held. */
  release(): void {
    for (const error of this.held?.values() ?? []) this.report(error);
    this.held = undefined;
  }

  private report(error: unknown): void {
    if (!isStop(error)) this.print(`Uncaught ${toFailure(error).traceback.join("\n")}\n`);
  }
}

/** By name, since the stopper makes one where it cannot reach the class. */
function isStop(error: unknown): boolean {
  return error instanceof Error && error.name === "Interrupted";
}
