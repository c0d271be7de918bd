/** Times the back ends against each other, on a machine whose speed may swing by twice within a second. */
import { generator } from "../support/random-models.mjs";
import { median } from "./measure.mjs";

/** A back end drops out if, in each of its first `rounds`, it took over `seconds` and `factor` times the best. */
const HOPELESS = { rounds: 2, seconds: 0.03, factor: 2 };

function isHopeless(name, rounds) {
  const lost = (round) =>
    round[name] > Math.max(HOPELESS.seconds, HOPELESS.factor * Math.min(...Object.values(round)));
  const first = rounds.slice(0, HOPELESS.rounds);
  return name !== "auto" && first.length === HOPELESS.rounds && first.every(lost);
}

/**
 * The back ends take turns in a random order, so that none always inherits another's garbage. Gives
 * the median `seconds` of each, and the `ratio` of "auto" to the back end that it compares worst with. That is
 * the median of the ratios within a round, which a slow spell changes little.
 */
export async function contest(backends, roundCount, secondsOn) {
  const { uniform } = generator(0);
  const rounds = [];
  while (rounds.length < roundCount) {
    const round = {};
    for (const waiting = [...backends]; waiting.length > 0;) {
      const [name] = waiting.splice(Math.floor(uniform(0, waiting.length)), 1);
      if (!isHopeless(name, rounds)) round[name] = await secondsOn(name);
    }
    rounds.push(round);
  }
  const middle = (name, figure) => median(rounds.filter((round) => name in round).map(figure));
  const timeOf = (name) => middle(name, (round) => round[name]);
  const ratioTo = (name) => middle(name, (round) => round.auto / round[name]);
  return {
    seconds: Object.fromEntries(backends.map((name) => [name, timeOf(name)])),
    ratio: Math.max(...backends.filter((name) => name !== "auto").map(ratioTo)),
  };
}
