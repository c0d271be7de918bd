import { oneLine } from "../format";
import type { Chart } from "../view";

type Title = string | readonly string[] | { readonly text?: Title } | null | undefined;

interface Channel {
  readonly field?: unknown;
  readonly aggregate?: unknown;
  readonly title?: Title;
  readonly axis?: { readonly title?: Title } | null;
}

/** What is read of a user's own specification, which may nest its views. */
interface Spec {
  readonly title?: Title;
  readonly mark?: string | { readonly type?: string };
  readonly encoding?: Readonly<Record<string, Channel | undefined>>;
  readonly spec?: Spec;
  readonly layer?: readonly Spec[];
  readonly concat?: readonly Spec[];
  readonly hconcat?: readonly Spec[];
  readonly vconcat?: readonly Spec[];
}

function wordsOf(title: Title): string {
  if (typeof title === "string") return title;
  if (Array.isArray(title)) return title.join(" ");
  return title && "text" in title ? wordsOf(title.text) : "";
}

/** The specification, the first view in it, the first view in that, and so on. */
function firstViews(spec: Spec): Spec[] {
  const inner = spec.spec ?? (spec.layer ?? spec.concat ?? spec.hconcat ?? spec.vconcat)?.[0];
  return [spec, ...(inner ? firstViews(inner) : [])];
}

function nameOf({ field, aggregate, title, axis }: Channel = {}): string {
  const parts = [aggregate, field].filter((part) => typeof part === "string");
  return wordsOf(axis?.title ?? title) || parts.join(" of ");
}

/** What stands in for a chart: its description, or else one made of its title, mark and axes. */
export function altText(chart: Chart): string {
  if (chart.description) return oneLine(String(chart.description));
  const views = firstViews(chart as Spec);
  const { mark } = views[views.length - 1];
  const type = typeof mark === "string" ? mark : mark?.type;
  const axes = ["y", "x"].flatMap(
    (channel) => views.map((view) => nameOf(view.encoding?.[channel])).findLast(Boolean) ?? [],
  );
  const title = wordsOf(views[0].title);
  const subject = axes.length > 0 ? ` of ${axes.join(" against ")}` : "";
  return oneLine(`${title && `${title}: `}${type ? `${type} chart` : "chart"}${subject}.`).replace(
    /^./,
    (letter) => letter.toUpperCase(),
  );
}
