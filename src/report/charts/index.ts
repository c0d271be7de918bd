import { byInput } from "./by-input";
import { efficientSet } from "./efficient-set";
import { fitted } from "./fitted";
import { frontier } from "./frontier";
import { heatMap } from "./heat-map";
import { comparison, effects } from "./intervals";
import { person } from "./person";
import { personalUnknowns } from "./personal-unknowns";
import { plot } from "./plot";
import { prediction } from "./prediction";
import { preferences } from "./weights/preferences";
import { profiles } from "./profiles";
import { residuals } from "./residuals";
import { trace } from "./trace";

export type { PlotOptions, PlotSeries } from "./plot";

/** Pure functions from results to Vega-Lite specifications. */
export const charts = Object.freeze({
  efficientSet,
  frontier,
  preferences,
  effects,
  fitted,
  byInput,
  person,
  personalUnknowns,
  residuals,
  profiles,
  prediction,
  comparison,
  trace,
  heatMap,
  plot,
});
