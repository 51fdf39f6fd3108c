// Fails if a crate that Purlin can depend on, on any system, has no licence that we accept.
import { execFileSync } from "node:child_process";

import satisfies from "spdx-satisfies";

// MPL-2.0 binds only those who change the files of that crate.
// CECILL-B asks for credit, as the BSD licences do. Only the feature `sophia` brings it in.
const ACCEPTED = [
  "Apache-2.0",
  "BSD-2-Clause",
  "BSD-3-Clause",
  "BSL-1.0",
  "bzip2-1.0.6",
  "CDLA-Permissive-2.0",
  "CECILL-B",
  "ISC",
  "MIT",
  "MPL-2.0",
  "Unicode-3.0",
  "Zlib",
];

/**
 * @param {string | null} licence An SPDX expression. Older crates write `/` for `OR`.
 * @returns {boolean}
 */
function isAccepted(licence) {
  try {
    return licence !== null && satisfies(licence.replace(/\s*\/\s*/g, " OR "), ACCEPTED);
  } catch {
    return false;
  }
}

const words = ["metadata", "--locked", "--all-features", "--format-version", "1"];
const metadata = execFileSync("cargo", words, { encoding: "utf8", maxBuffer: 1 << 28 });
/** @type {{ name: string, version: string, license: string | null }[]} */
const crates = JSON.parse(metadata).packages;
const refused = crates.filter((crate) => !isAccepted(crate.license));
for (const { name, version, license } of refused) {
  console.error(`${name} ${version}: ${license ?? "no licence"}`);
}
console.log(
  `${crates.length - refused.length} of ${crates.length} crates have an accepted licence`,
);
process.exitCode = refused.length > 0 ? 1 : 0;
