/** Work that should end within this many seconds of its start gets no estimate. */
const LONG = 60;
/** The first seconds go to loading and compiling, and say little about the rest. */
const EARLIEST = 3;
/** The pace is taken from this share of the time onwards, since work often starts with a leap. */
const SKIPPED = 1 / 3;
/** Readings are kept this far apart, as a ratio of their times, so a day needs a few hundred. */
const SPACING = 1.05;

/** Estimates the rest of some work from its recent pace. */
export class TimeLeft {
  private readonly readings = [{ seconds: 0, fraction: 0 }];
  private isLong = false;

  /** In whole seconds, once the work is expected to be long. `seconds` have passed since its start. */
  at(seconds: number, fraction: number): number | undefined {
    const { readings } = this;
    const last = readings[readings.length - 1];
    if (fraction > last.fraction && seconds > SPACING * last.seconds) {
      readings.push({ seconds, fraction });
    }
    const from = readings.findLast(
      (reading) => reading.seconds <= SKIPPED * seconds && reading.fraction < fraction,
    );
    if (!from || seconds < EARLIEST || fraction >= 1) return undefined;
    const left = ((1 - fraction) * (seconds - from.seconds)) / (fraction - from.fraction);
    this.isLong ||= seconds + left > LONG;
    return this.isLong ? Math.ceil(left) : undefined;
  }
}

/** Such as "about 4 min left". It has no more digits than an estimate deserves. */
export function timeLeftText(seconds: number): string {
  const [minutes, hours] = [seconds / 60, seconds / 3600];
  if (seconds <= 90) return `about ${10 * Math.ceil(seconds / 10)} s left`;
  return minutes <= 90
    ? `about ${Math.round(minutes)} min left`
    : `about ${Number(hours.toPrecision(2))} h left`;
}
