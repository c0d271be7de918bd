import type { Content } from "../protocol/wire";

interface Entry {
  readonly line: number;
  readonly input: string;
  readonly output: string | null;
}

/** Nothing is kept between kernels, so there is one session. Requests may also call it 0. */
const SESSION = 1;

/** Whether `text` matches a pattern in which * stands for any text and ? for any character. */
function matches(text: string, pattern: string): boolean {
  const [letters, wanted] = [[...text], [...pattern]];
  let star: { after: number; from: number } | undefined;
  let next = 0;
  for (let at = 0; at < letters.length;) {
    if (wanted[next] === "*") star = { after: ++next, from: at };
    else if (wanted[next] === "?" || wanted[next] === letters[at]) [next, at] = [next + 1, at + 1];
    else if (star) [next, at] = [star.after, ++star.from];
    else return false;
  }
  return wanted.slice(next).every((letter) => letter === "*");
}

function last(entries: readonly Entry[], count: unknown): readonly Entry[] {
  return typeof count === "number" ? entries.slice(Math.max(entries.length - count, 0)) : entries;
}

/** The cells that have run, for a console's arrow keys and searches. */
export class History {
  private readonly entries: Entry[] = [];

  add(line: number, input: string, output: string | undefined): void {
    this.entries.push({ line, input, output: output ?? null });
  }

  /** The `history` of the reply to a `history_request`. */
  find(request: Content): unknown[] {
    return this.select(request).map(({ line, input, output }) => [
      SESSION,
      line,
      request.output ? [input, output] : input,
    ]);
  }

  private select(request: Content): readonly Entry[] {
    if (request.hist_access_type === "tail") return last(this.entries, request.n);
    if (request.hist_access_type === "range") {
      const [start, stop] = [Number(request.start ?? 0), Number(request.stop || Infinity)];
      if (request.session && request.session !== SESSION) return [];
      return this.entries.filter(({ line }) => start <= line && line < stop);
    }
    const found = this.entries.filter(({ input }) =>
      matches(input, String(request.pattern ?? "*")),
    );
    const latest = new Map(found.map((entry) => [entry.input, entry]));
    const kept = request.unique ? found.filter((each) => latest.get(each.input) === each) : found;
    return last(kept, request.n);
  }
}
