/** The headers under which brokers, funds and filings say whose a holding is, and of when. */
export const ACCOUNT = [
  ...["account", "account number", "account id", "account name", "account name/number", "cik"],
  ...[
    "investor",
    "investor id",
    "person",
    "client",
    "client id",
    "owner",
    "customer",
    "customer id",
    "holder",
    "household",
    "manager",
    "mgrno",
  ],
  ...["portfolio", "portfolio id", "fund", "fund id", "fund name", "accession number"],
];
export const AS_OF = [
  ...["date", "as of", "as of date", "period of report", "report date", "report period"],
  ...["rdate", "holdings date", "quarter", "month", "period", "year"],
];
