#!/usr/bin/env node
/** The `imop` command as a process: signals, closed pipes, errors and the exit status. */
import { CommanderError } from "commander";
import { InputError } from "../support/errors";
import { buildProgram } from "./program";
import { Terminal } from "./terminal";

const EXIT = { failure: 1, badInput: 2 };

/** Work that has not stopped by then is waiting on something that does not watch the signal. */
const MILLISECONDS_TO_STOP = 1500;

const controller = new AbortController();
const terminal = new Terminal(controller.signal);

function giveUp(): never {
  terminal.note("imop: interrupted.");
  process.exit(EXIT.failure);
}

function interrupt(): void {
  if (controller.signal.aborted) giveUp();
  controller.abort();
  setTimeout(giveUp, MILLISECONDS_TO_STOP).unref();
}

/** Says what went wrong, and returns the exit status. */
function explain(error: unknown): number {
  // Commander has printed its own message, or the help that was asked for.
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : EXIT.badInput;
  if (controller.signal.aborted) giveUp();
  const { name, message, stack } = error instanceof Error ? error : new Error(String(error));
  terminal.note(`imop: ${process.env.IMOP_DEBUG ? stack : message}`);
  // An error from a worker thread keeps its name and loses its class.
  return error instanceof InputError || name === "InputError" ? EXIT.badInput : EXIT.failure;
}

process.on("SIGINT", interrupt).on("SIGTERM", interrupt);
process.on("uncaughtException", (error) => process.exit(explain(error)));
// A reader such as `head` may leave early, and files that were asked for must still be written.
process.stderr.on("error", () => undefined);
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code !== "EPIPE") process.exitCode = explain(error);
});

buildProgram(terminal)
  .parseAsync()
  .catch((error: unknown) => {
    process.exitCode = explain(error);
  });
