import { escapeHtml } from "../../src/report/document/html";
import type { Progress, ProgressBar } from "../../src/support/task";
import { timeLeftText } from "../../src/support/time-left";
import type { CellOutput } from "./cell-output";
import type { Bundle } from "../protocol/wire";

const MILLISECONDS_UNTIL_SLOW = 500;
const MILLISECONDS_BETWEEN_DRAWINGS = 200;

interface OpenTask {
  readonly label: string;
  readonly start: number;
  progress: Progress;
}

function picture({ label, start, progress }: OpenTask): Bundle {
  const percent = Math.floor(100 * Math.min(Math.max(progress.fraction || 0, 0), 1));
  const seconds = Math.floor((performance.now() - start) / 1000);
  const left = progress.secondsLeft === undefined ? "" : `, ${timeLeftText(progress.secondsLeft)}`;
  const text = `${label}${progress.stage ? `: ${progress.stage}` : ""} (${percent}%, ${seconds} s${left})`;
  const bar = `<progress max="100" value="${percent}" style="vertical-align: middle"></progress>`;
  return { "text/html": `<div>${bar} ${escapeHtml(text)}</div>`, "text/plain": text };
}

/** One bar for a cell. It follows the oldest open task, which is the one that holds the others. */
export class CellProgress {
  private readonly tasks = new Set<OpenTask>();
  private readonly timer = setInterval(() => this.draw(), MILLISECONDS_BETWEEN_DRAWINGS);

  constructor(private readonly output: CellOutput) {}

  open(label: string): ProgressBar {
    const task: OpenTask = {
      label,
      start: performance.now(),
      progress: { stage: "", fraction: 0 },
    };
    this.tasks.add(task);
    return {
      update: (progress) => void (task.progress = progress),
      close: () => {
        const [oldest] = this.tasks;
        this.tasks.delete(task);
        if (task === oldest) this.output.hidePassing();
      },
    };
  }

  /** Tasks that outlive their cell are not drawn. */
  stop(): void {
    clearInterval(this.timer);
    this.output.hidePassing();
  }

  private draw(): void {
    const [oldest] = this.tasks;
    if (oldest && performance.now() - oldest.start >= MILLISECONDS_UNTIL_SLOW) {
      this.output.showPassing(picture(oldest));
    }
  }
}
