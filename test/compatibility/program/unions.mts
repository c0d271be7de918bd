/** Switches that stop compiling if a union gains a member or loses one. */
import type { Certificate, Method, Preferences, Status, Verdict } from "imop";

function unexpected(value: never): never {
  throw new Error(`0.1.0 had no ${String(value)}.`);
}

export function usesGrid(method: Method): boolean {
  switch (method) {
    case "auto":
      return false;
    case "clustering":
    case "admm":
    case "exact":
      return true;
    default:
      return unexpected(method);
  }
}

export function isFinished(status: Status): boolean {
  switch (status) {
    case "optimal":
    case "converged":
      return true;
    case "iteration-limit":
    case "time-limit":
    case "stalled":
      return false;
    default:
      return unexpected(status);
  }
}

export function isSettled(verdict: Verdict): boolean {
  switch (verdict) {
    case "narrow":
    case "fixed":
      return true;
    case "wide":
    case "flat":
    case "open below":
    case "open above":
    case "open":
      return false;
    default:
      return unexpected(verdict);
  }
}

export const REMOVES_NOISE: Record<Preferences["method"], boolean> = {
  mixture: true,
  nearest: false,
};
export const BIG_M: Record<Certificate["bigM"], string> = { derived: "proved", checked: "assumed" };
