import type { Progress, TaskOptions } from "../support/task";
import { timeLeftText } from "../support/time-left";

/** In milliseconds. A log gets a line now and then; a terminal has one line rewritten. */
const PROGRESS = { after: 1000, inTerminal: 100, inLog: 5000 };
const CLEAR_LINE = "\r\x1b[K";

/** Answers go to standard output; progress and notes go to standard error. */
export class Terminal {
  private nextProgress = performance.now() + PROGRESS.after;
  private lineOpen = false;

  constructor(readonly signal: AbortSignal) {}

  /** The options that tie a library call to Ctrl-C and to the progress line. */
  task(label: string): TaskOptions {
    return { signal: this.signal, onProgress: (progress) => this.progress(label, progress) };
  }

  progress(label: string, { stage, fraction, secondsLeft }: Progress): void {
    const now = performance.now();
    if (now < this.nextProgress) return;
    const { isTTY, columns } = process.stderr;
    this.nextProgress = now + (isTTY ? PROGRESS.inTerminal : PROGRESS.inLog);
    const left = secondsLeft === undefined ? "" : `, ${timeLeftText(secondsLeft)}`;
    const line = `${label}: ${Math.floor(100 * fraction)}%${left} (${stage})`.replace(
      /\p{Cc}/gu,
      " ",
    );
    process.stderr.write(isTTY ? CLEAR_LINE + line.slice(0, (columns || 80) - 1) : `${line}\n`);
    this.lineOpen = isTTY;
  }

  private clearProgress(): void {
    if (this.lineOpen) process.stderr.write(CLEAR_LINE);
    this.lineOpen = false;
  }

  note(text: string): void {
    this.clearProgress();
    // A message may quote a file, whose escape sequences must not steer the terminal.
    process.stderr.write(`${text.replace(/[^\P{Cc}\n\t]/gu, " ")}\n`);
  }

  print(text: string): void {
    this.clearProgress();
    process.stdout.write(`${text}\n`);
  }

  printJson(value: object): void {
    this.print(JSON.stringify(value, null, 2));
  }
}
