/** Markdown out. */
export const figure = (value, digits = 3) => {
  const rounded = Number(value.toPrecision(digits));
  return rounded !== 0 && Math.abs(rounded) < 1e-3
    ? rounded.toExponential(digits - 1)
    : rounded.toLocaleString("en-US", { maximumSignificantDigits: digits });
};
export const count = (value) => value.toLocaleString("en-US");
export const time = (seconds) =>
  seconds < 1 ? `${figure(1000 * seconds)} ms` : `${figure(seconds)} s`;
export const memory = (bytes) => `${count(Math.round(bytes / 1e6))} MB`;
export const percent = (share) => `${figure(100 * share)}%`;
export const factor = (ratio) => `${figure(ratio)}×`;

export const say = (text) => console.log(`${text}\n`);

export function table(header, rows) {
  const lines = [header, header.map(() => "---"), ...rows];
  say(lines.map((cells) => `| ${header.map((_, c) => cells[c] ?? "").join(" | ")} |`).join("\n"));
}

export const tally = { met: 0, missed: 0 };

/** Each row is what was measured, its figure, its target, and whether that was met. */
export function targets(rows) {
  const verdict = (met) => {
    tally[met ? "met" : "missed"]++;
    return met ? "met" : "**missed**";
  };
  table(
    ["Measure", "Figure", "Target", "Verdict"],
    rows.map(([measure, found, target, met]) => [measure, found, target, verdict(met)]),
  );
}

/** The row of `targets` for a measurement that ran out of time. */
export const unfinished = (measure, limit) => [measure, `stopped at ${limit} s`, "finishes", false];
