// Saves and opens files.

import { request } from "./api.js";

/** Only these open in a tab. Anything else, such as SVG or HTML, could run a script there. */
const SAFE_TYPES = new Map([
  ["pdf", "application/pdf"],
  ["png", "image/png"],
  ["jpg", "image/jpeg"],
  ["jpeg", "image/jpeg"],
]);

/**
 * Returns a blob URL for the content, which is revoked after ten minutes.
 * @param {BlobPart} content
 * @param {string} type
 */
function blobUrl(content, type) {
  const url = URL.createObjectURL(new Blob([content], { type }));
  setTimeout(() => URL.revokeObjectURL(url), 600_000);
  return url;
}

/** @param {BlobPart} content @param {string} name */
export function save(content, name) {
  Object.assign(document.createElement("a"), {
    href: blobUrl(content, "application/octet-stream"),
    download: name,
  }).click();
}

/** @param {string} path @param {import("./api.js").Parameters} parameters @param {string} name */
export const download = async (path, parameters, name) =>
  save(await (await request(path, parameters)).blob(), name);

/** @param {import("./types.js").PlanFile} file */
export const fileName = (file) => file.location.split(/[/\\]/).pop() ?? "";

/**
 * Opens a stored file in a new tab if its type is safe to show, and otherwise saves it.
 * @param {import("./types.js").PlanFile} file
 */
export async function openFile(file) {
  const type = SAFE_TYPES.get(file.location.toLowerCase().split(".").pop() ?? "");
  const content = await (await request(`api/files/${file.checksum}`)).blob();
  if (!type || !window.open(blobUrl(content, type))) save(content, fileName(file));
}
