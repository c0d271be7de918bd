export { charts, type PlotOptions, type PlotSeries } from "./charts";
export { studyTable } from "./summaries/study-table";
export type { Chart } from "./view";
export { type ReportOptions, saveChart, saveTable, writeReport } from "./write";
