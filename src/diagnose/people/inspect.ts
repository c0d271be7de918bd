/** A fit of rows with their own circumstances, opened person by person. */
import type { PeopleLoss } from "../../estimate/losses/people/people-loss";
import { Person, type Scene } from "../../estimate/losses/people/person";
import { OwnProblems } from "../../estimate/responses/own-problems";
import { freeDirections } from "../../estimate/search/refine";
import type { Task } from "../../support/task";
import type { Vector } from "../../support/vector";
import { type Fitted, meanDistance, meanDistanceOf } from "../fitted";
import { LEAST_NOISE } from "../noise";

export class Inspection {
  readonly loss: PeopleLoss;
  /** The noise's variance in one direction, in standard units. */
  readonly variance: number;
  private readonly scene: Scene;

  constructor(
    private readonly fitted: Fitted,
    task: Task,
  ) {
    const { response, rows, cutoff, positions, problem } = fitted;
    if (!(response instanceof OwnProblems)) throw new Error("These rows share one problem.");
    const usual = meanDistance(fitted);
    this.loss = response.distance(rows, { cutoff }, task);
    this.scene = this.loss.sceneAt(positions, usual);
    this.variance = Math.max(usual / freeDirections(problem, rows), LEAST_NOISE ** 2);
  }

  /** The person, their fitted traits, and the rise in their loss that one standard error makes. */
  open(index: number): { person: Person; traits: Vector; rise: number } {
    const { rows, problem } = this.fitted;
    const own = rows.circumstances.people.rowsOf(index);
    const person = new Person(this.scene, own);
    // Some people are noisier than the rest. Few rows cannot show that anybody is less so.
    const variance = Math.max(
      this.variance,
      meanDistanceOf(this.fitted, own) / freeDirections(problem, rows),
    );
    const traits = person.admitted(this.loss.guessOf(index));
    return { person, traits, rise: variance / rows.totalMass };
  }
}
