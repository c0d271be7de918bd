/* eslint-disable no-control-regex */
import { InputError } from "../../support/errors";
import type { Source } from "./source";

const SIGNATURES: readonly (readonly [RegExp, string])[] = [
  [/^\xd0\xcf\x11\xe0/, "an old or password-protected Excel workbook. Save it as xlsx or CSV"],
  [/^\x1f\x8b/, "compressed twice with gzip. Unpack it first"],
  [/^(BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd)/, "compressed, but not with gzip. Unpack it first"],
  [/^PK\x03\x04/, "a workbook or a zip archive, where a text file is needed"],
  [/^PAR1\x15/, "a Parquet file, where a text file is needed"],
  [/^ARROW1/, "an Arrow or Feather file. Export it as Parquet or CSV"],
  [
    /^(<stata_dta>|[\x66-\x73][\x01\x02]\x01)/,
    'a Stata file. Convert it to CSV, with "export delimited, nolabel" in Stata or with ' +
      "read_stata and to_csv in pandas",
  ],
  [
    /^\$FL[23]/,
    'an SPSS file. Convert it to CSV, with "Save As" in SPSS or with haven::read_sav and ' +
      "write.csv in R",
  ],
  [/^\0{12}\xc2\xea\x81\x60/, 'a SAS file. Convert it to CSV, with "proc export" in SAS'],
  [/^(RD[XA][23]\n|X\n\0\0\0)/, "an R data file. Convert it to CSV, with write.csv in R"],
  [/^\x93NUMPY/, "a NumPy array file. Export it as CSV"],
  [/^%PDF-/, "a PDF document. Export the data as CSV"],
];

/** Names the formats that people mistake for text. */
export function refuseKnownBinary(source: Source): void {
  const start = source.head.toString("latin1", 0, 16);
  const known = SIGNATURES.find(([signature]) => signature.test(start));
  if (known) throw new InputError(`${source.name} is ${known[1]}.`);
}
