export { buildPortfolio } from "./portfolio/portfolio";
export type { Portfolio, PortfolioInput } from "./portfolio/portfolio";
export { estimateMoments } from "./portfolio/market/moments";
export type { MomentsInput, ReturnMoments } from "./portfolio/market/moments";
export { impliedReturns } from "./portfolio/result";
export type { ImpliedReturns } from "./portfolio/result";
export { buildTraffic, impliedDemands } from "./traffic/traffic";
export type { Traffic, TrafficInput } from "./traffic/traffic";
export type { Demand, Link, Network } from "./traffic/network";
