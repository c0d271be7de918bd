/** Checks that only the compiler makes: no exported type has gone, narrowed or widened. */
import type * as imop from "imop";
import type * as paper from "imop/paper";
import type * as given from "./given.mjs";
import type * as returned from "./returned.mjs";

/** Assignability alone would overlook an optional field that has gone, so keys are compared too. */
type Takes<Today, Released extends Today, Keys extends keyof Today> = [Released, Keys];
type Gives<Released, Today extends Released, Keys extends keyof Today> = [Today, Keys];

/** Every value that 0.1.0 took is still taken. */
export type Arguments = [
  Takes<imop.BoundInput, given.BoundInput, keyof given.BoundInput>,
  Takes<imop.BootstrapOptions, given.BootstrapOptions, keyof given.BootstrapOptions>,
  Takes<imop.RiskOptions, given.RiskOptions, keyof given.RiskOptions>,
  Takes<
    imop.IdentifiabilityOptions,
    given.IdentifiabilityOptions,
    keyof given.IdentifiabilityOptions
  >,
  Takes<imop.FitOptions, given.FitOptions, keyof given.FitOptions>,
  Takes<imop.FitSettings, given.FitSettings, keyof given.FitSettings>,
  Takes<imop.Method, given.Method, keyof given.Method>,
  Takes<imop.Noise, given.Noise, keyof given.Noise>,
  Takes<imop.WeightDistribution, given.WeightDistribution, keyof given.WeightDistribution>,
  Takes<imop.FrontierOptions, given.FrontierOptions, keyof given.FrontierOptions>,
  Takes<imop.Population, given.Population, keyof given.Population>,
  Takes<imop.SimulateOptions, given.SimulateOptions, keyof given.SimulateOptions>,
  Takes<imop.SolveOptions, given.SolveOptions, keyof given.SolveOptions>,
  Takes<imop.Model, given.Model, keyof given.Model>,
  Takes<imop.Values, given.Values, keyof given.Values>,
  Takes<imop.Column, given.Column, keyof given.Column>,
  Takes<imop.Table, given.Table, keyof given.Table>,
  Takes<imop.TableInput, given.TableInput, keyof given.TableInput>,
  Takes<imop.Progress, given.Progress, keyof given.Progress>,
  Takes<imop.TaskOptions, given.TaskOptions, keyof given.TaskOptions>,
  Takes<imop.PortfolioInput, given.PortfolioInput, keyof given.PortfolioInput>,
  Takes<imop.MomentsInput, given.MomentsInput, keyof given.MomentsInput>,
  Takes<imop.TrafficInput, given.TrafficInput, keyof given.TrafficInput>,
  Takes<imop.Demand, given.Demand, keyof given.Demand>,
  Takes<imop.Link, given.Link, keyof given.Link>,
  Takes<imop.Network, given.Network, keyof given.Network>,
  Takes<imop.ReadOptions, given.ReadOptions, keyof given.ReadOptions>,
  Takes<imop.TextOptions, given.TextOptions, keyof given.TextOptions>,
  Takes<imop.PlotOptions, given.PlotOptions, keyof given.PlotOptions>,
  Takes<imop.PlotSeries, given.PlotSeries, keyof given.PlotSeries>,
  Takes<imop.CellSettings, given.CellSettings, keyof given.CellSettings>,
  Takes<imop.Study, given.Study, keyof given.Study>,
  Takes<paper.PaperProblem, given.PaperProblem, keyof given.PaperProblem>,
  Takes<paper.PublishedTable, given.PublishedTable, keyof given.PublishedTable>,
  Takes<paper.Claim, given.Claim, keyof given.Claim>,
];

/** Every value that is returned has the type that it had in 0.1.0. */
export type Results = [
  Gives<given.Method, imop.Method, keyof given.Method>,
  Gives<given.Model, imop.Model, keyof given.Model>,
  Gives<given.Column, imop.Column, keyof given.Column>,
  Gives<given.Table, imop.Table, keyof given.Table>,
  Gives<given.Progress, imop.Progress, keyof given.Progress>,
  Gives<returned.Frontier, imop.Frontier, keyof returned.Frontier>,
  Gives<returned.FrontierPoint, imop.FrontierPoint, keyof returned.FrontierPoint>,
  Gives<returned.SolveResult, imop.SolveResult, keyof returned.SolveResult>,
  Gives<returned.Shard, imop.Shard, keyof returned.Shard>,
  Gives<returned.Verdict, imop.Verdict, keyof returned.Verdict>,
  Gives<returned.ProfilePoint, imop.ProfilePoint, keyof returned.ProfilePoint>,
  Gives<returned.IdentifiabilityTest, imop.IdentifiabilityTest, keyof returned.IdentifiabilityTest>,
  Gives<returned.Identification, imop.Identification, keyof returned.Identification>,
  Gives<returned.Interval, imop.Interval, keyof returned.Interval>,
  Gives<returned.BootstrapResult, imop.BootstrapResult, keyof returned.BootstrapResult>,
  Gives<returned.Score, imop.Score, keyof returned.Score>,
  Gives<returned.Portfolio, imop.Portfolio, keyof returned.Portfolio>,
  Gives<returned.ReturnMoments, imop.ReturnMoments, keyof returned.ReturnMoments>,
  Gives<returned.ImpliedReturns, imop.ImpliedReturns, keyof returned.ImpliedReturns>,
  Gives<returned.Traffic, imop.Traffic, keyof returned.Traffic>,
  Gives<returned.Status, imop.Status, keyof returned.Status>,
  Gives<returned.TraceStep, imop.TraceStep, keyof returned.TraceStep>,
  Gives<returned.Certificate, imop.Certificate, keyof returned.Certificate>,
  Gives<returned.SupportPoint, imop.SupportPoint, keyof returned.SupportPoint>,
  Gives<returned.Moments, imop.Moments, keyof returned.Moments>,
  Gives<returned.GroupPreferences, imop.GroupPreferences, keyof returned.GroupPreferences>,
  Gives<returned.Preferences, imop.Preferences, keyof returned.Preferences>,
  Gives<returned.FittedRows, imop.FittedRows, keyof returned.FittedRows>,
  Gives<returned.Checks, imop.Checks, keyof returned.Checks>,
  Gives<returned.FitResult, imop.FitResult, keyof returned.FitResult>,
  Gives<returned.Chart, imop.Chart, keyof returned.Chart>,
  Gives<returned.Run, imop.Run, keyof returned.Run>,
  Gives<returned.StudyCell, imop.StudyCell, keyof returned.StudyCell>,
  Gives<returned.StudyResult, imop.StudyResult, keyof returned.StudyResult>,
];
