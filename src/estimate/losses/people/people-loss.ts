/**
 * The mean squared distance from rows with their own inputs to their optimal decisions, with each
 * person's traits fitted anew at every value of the shared unknowns. See docs/methods.md.
 */
import type { Task } from "../../../support/task";
import { clamp, maxAbs, minBy, plus, range, type Vector } from "../../../support/vector";
import type { Panel } from "../../data/panel";
import { type Criterion, type Distance, type Evaluation, lazily, type Visitor } from "../criterion";
import { Probes } from "./balance";
import { type Census, expectedTraits, rebalanced } from "./census";
import { Person, type Scene, type Trial } from "./person";
import {
  better,
  contest,
  descendPerson,
  searchPerson,
  searchWithoutCutoff,
  sharpen,
} from "./person-search";
import { Reduction } from "./reduction";
import { RowFit, type RowModel } from "./row-fit";
import { PERSON } from "./settings";
import { openDirections, traitStep } from "./trait-step";
import { startingPositions, startingWeights } from "./traits";

/** A move of the unknowns shifts a tie by less than this multiple of itself. */
const TIE_SHIFT = 10;
/** A last look starts everybody afresh unless they did within this share of the bounds. */
const SAME_PLACE = 5e-3;

const apart = (a: Vector, b: Vector): number => maxAbs(plus(a, -1, b));

const isResponsive = ({ normal, loss }: Trial): boolean =>
  maxAbs(normal.matrix) > PERSON.stuck * loss;

const isSettled = ({ scanned }: Census, positions: Vector): boolean =>
  scanned.careful && apart(scanned.positions, positions) < SAME_PLACE;

export class PeopleLoss implements Distance {
  /** The blur of the loss itself. */
  readonly sharpest: number;
  readonly hasLargeResiduals = true;
  readonly nearEnough: number | undefined;
  private readonly fit: RowFit;
  private readonly shared: readonly number[];
  private readonly traitCount: number;
  private censuses: Census[] = [];

  constructor(
    private readonly rowModel: RowModel,
    private readonly rows: Panel,
    private readonly cutoff: number,
    private readonly task: Task,
  ) {
    const { model, problem, flat } = rowModel;
    this.sharpest = flat ? Math.min(...PERSON.blurs) : 0;
    this.nearEnough = rows.circumstances.guesses ? undefined : SAME_PLACE / 2;
    this.fit = new RowFit(rowModel, rows);
    this.shared = range(model.space.size).filter((k) => problem.space.upper[k] > 0);
    this.traitCount = model.objectives.length + model.personal.length;
    this.recallGuesses();
  }

  evaluate(positions: Vector): Promise<Evaluation | undefined> {
    return this.blurred(this.sharpest).evaluate(positions);
  }

  async reconsider(positions: Vector): Promise<Evaluation | undefined> {
    const settled = this.censuses.some((census) => isSettled(census, positions));
    // Rows that come with guesses are a fit's own, and all its diagnostics need is that fit's basin.
    return settled || this.rows.circumstances.guesses ? undefined : this.searchAfresh(positions);
  }

  searchAfresh(positions: Vector): Promise<Evaluation | undefined> {
    const unsettled = (census: Census): Census => ({
      ...census,
      scanned: { ...census.scanned, careful: false },
    });
    this.censuses = this.censuses.map(unsettled);
    return this.blurred(this.sharpest, true).evaluate(positions);
  }

  /** A smoother loss, which has a slope where decisions sit at corners. */
  blurred(blur: number, careful = false): Criterion {
    const evaluate = async (positions: Vector): Promise<Evaluation | undefined> => {
      const { shared } = this;
      const reduction = new Reduction(this.traitCount, shared, positions.length);
      const growth = blur > 0 ? this.probesAt(positions).growth() : undefined;
      const loss = await this.survey(positions, blur, careful, async (person, traits, trial) => {
        if (trial && shared.length === 0) return trial.loss;
        const across = trial?.across;
        const add = (at: Vector, share: number): Promise<number> =>
          person.linearize(at, blur, reduction, shared, growth, share);
        if (across) await add(across.traits, across.share);
        const own = await add(traits, 1 - (across?.share ?? 0));
        const region = person.region(traits);
        const step = trial && traitStep(trial.normal, region, 1, PERSON.damping.least);
        reduction.endPerson(step ? openDirections(region, step) : []);
        return own;
      });
      return loss === undefined
        ? undefined
        : { positions, loss, normal: () => reduction.equations };
    };
    return { evaluate };
  }

  fitRows(positions: Vector, visit: Visitor): Promise<number | undefined> {
    const { sharpest } = this;
    const careful = !this.rows.circumstances.guesses;
    return this.survey(positions, sharpest, careful, (person, traits) =>
      person.show(traits, sharpest, visit),
    );
  }

  sceneAt(positions: Vector, usualLoss = 0): Scene {
    const { rowModel, fit, cutoff, task, rows } = this;
    const slopes = this.probesAt(positions).slopes();
    const tolerance = clamp(PERSON.shortfall / rows.count, 1e-10, 1e-5);
    return {
      rowModel,
      fit,
      cutoff,
      task,
      theta: this.valuesAt(positions),
      slopes,
      tolerance,
      usualLoss,
    };
  }

  /** For each of these positions of the personal unknowns, the traits that a search starts from. */
  startsAt(positions: Vector, personal: readonly Vector[]): Vector[][] {
    const weights = startingWeights(this.rowModel.model.objectives.length);
    return personal.map((own) => {
      const slopes = this.probesAt(positions, own).slopes();
      return weights.map((balanced) => [...balanced.map((u, l) => u / slopes[l]), ...own]);
    });
  }

  /** The person's traits in the fit that the rows came with. */
  guessOf(person: number): Vector {
    const { guesses, people } = this.rows.circumstances;
    const { personal, space } = this.rowModel.model;
    const row = people.firstRow(person);
    if (!guesses) return [];
    return [
      ...guesses.weights.map((column) => column[row]),
      ...personal.map((k, a) => (guesses.personal[a][row] - space.min[k]) / space.width[k]),
    ];
  }

  /** Fits everybody, and adds up the losses that `finish` gives. */
  private async survey(
    positions: Vector,
    blur: number,
    careful: boolean,
    finish: (person: Person, traits: Vector, trial?: Trial) => Promise<number>,
  ): Promise<number | undefined> {
    const { traitCount } = this;
    const { people, guesses } = this.rows.circumstances;
    // Only a first look can tell who fits worse than is usual.
    if (careful && this.censuses.length === 0 && !(await this.evaluate(positions)))
      return undefined;
    const from: Census | undefined = minBy(this.censuses, (each) =>
      apart(each.positions, positions),
    );
    const scene = this.sceneAt(positions, from?.loss);
    const afresh =
      !from ||
      (careful && !isSettled(from, positions)) ||
      apart(from.scanned.positions, positions) > PERSON.rescan.move ||
      from.loss < (1 - PERSON.rescan.fall) * from.scanned.loss;
    const personal = startingPositions(this.rowModel.model.personal.length);
    const starts = lazily(() => this.startsAt(positions, personal));
    const found = new Float64Array(people.count * traitCount);
    const losses = new Float64Array(people.count);
    const stiffnesses = new Float64Array(people.count);
    const rivals = new Map<number, Vector>();
    const responsive = new Uint8Array(people.count);
    let rescues = Math.ceil(PERSON.lostShare * people.count);
    let loss = 0;
    for (let index = 0; index < people.count; index++) {
      const person = new Person(scene, people.rowsOf(index));
      const kept = guesses?.kept?.[people.firstRow(index)];
      let trial: Trial | undefined;
      if (!kept && person.held.size < traitCount) {
        trial = from && (await this.follow(person, index, from, positions, blur));
        const before = from?.blur === blur ? from.losses?.[index] : undefined;
        const lost =
          trial &&
          before !== undefined &&
          ((from?.responsive?.[index] && !isResponsive(trial) && trial.loss > before) ||
            (person.misfits(trial, before) && rescues-- > 0));
        if (afresh || lost || !trial) {
          const misfit = !trial || person.misfits(trial);
          const effort = careful && misfit ? "thorough" : careful || lost ? "careful" : "rough";
          trial = await searchPerson(person, starts(), { blur, effort, known: trial });
          if (this.cutoff < Infinity && trial && person.misfits(trial))
            trial = better(trial, await searchWithoutCutoff(person, starts(), { blur, effort }));
        }
        if (!trial) return undefined;
        responsive[index] = Number(isResponsive(trial));
        stiffnesses[index] = trial.stiffness ?? 1;
        if (trial.rival) rivals.set(index, trial.rival);
      }
      const traits = trial?.traits ?? person.admitted(kept ? this.guessOf(index) : starts()[0][0]);
      loss += losses[index] = await finish(person, traits, trial);
      if (loss === Infinity) return undefined;
      found.set(traits, index * traitCount);
    }
    const scanned = afresh ? { positions, loss, careful } : from.scanned;
    this.remember({
      positions,
      blur,
      loss,
      slopes: scene.slopes,
      traits: found,
      losses,
      responsive,
      stiffnesses,
      rivals,
      scanned,
      before:
        from && from.blur === blur
          ? { positions: from.positions, slopes: from.slopes, traits: from.traits }
          : undefined,
    });
    return loss;
  }

  /** Descends from the person's traits in an earlier census. */
  private async follow(
    person: Person,
    index: number,
    from: Census,
    positions: Vector,
    blur: number,
  ): Promise<Trial | undefined> {
    const start = expectedTraits(person, index, from, positions);
    // Several traits have no one stiffness.
    const stiffness = this.traitCount <= 2 ? from.stiffnesses?.[index] : undefined;
    const direct = await descendPerson(person, start, blur, { stiffness });
    const rival = from.rivals?.get(index);
    if (direct && rival)
      return contest(
        person,
        direct,
        await descendPerson(person, rebalanced(person, rival, from), blur),
      );
    const shift = Math.min(TIE_SHIFT * apart(from.positions, positions), PERSON.blurs[1]);
    if (!this.rowModel.flat || shift <= blur) return direct;
    return better(direct, await sharpen(person, start, shift, blur));
  }

  /**
   * Keeps the latest few, and the best at this blur. Among equally near ones the newest is used.
   * Those that this one betters are dropped, since their people may sit in worse basins.
   */
  private remember(census: Census): void {
    const others = this.censuses.filter(
      ({ blur, loss }) => blur !== census.blur || loss < census.loss,
    );
    const all = [census, ...others];
    const best = minBy(all, ({ blur, loss }) => (blur === census.blur ? loss : Infinity));
    this.censuses = all.filter((each, age) => age < PERSON.remembered - 1 || each === best);
  }

  private recallGuesses(): void {
    const { guesses, people } = this.rows.circumstances;
    if (!guesses || guesses.kept) return;
    const { positions } = guesses;
    const traits = new Float64Array(people.count * this.traitCount);
    for (let index = 0; index < people.count; index++)
      traits.set(this.guessOf(index), index * this.traitCount);
    const slopes = this.probesAt(positions).slopes();
    const { loss } = guesses;
    const scanned = { positions, loss: 0, careful: true };
    this.censuses = [{ positions, blur: this.sharpest, loss, slopes, traits, scanned }];
  }

  /** The unknowns' values, with the personal ones at these positions or in their middles. */
  private valuesAt(positions: Vector, own: Vector = []): Vector {
    const { personal, space } = this.rowModel.model;
    const all = positions.slice();
    personal.forEach((k, a) => (all[k] = own[a] ?? 0.5));
    return space.values(all);
  }

  private probesAt(positions: Vector, own?: Vector): Probes {
    return new Probes(this.rowModel, this.fit, this.valuesAt(positions, own));
  }
}
