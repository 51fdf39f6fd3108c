// Takes the README's pictures of the sample project.

import { drawn, sample } from "../web/tests/harness.js";

/** @type {(() => Promise<void>)[]} */
const endings = [];
const { page, open } = await sample(
  { after: (/** @type {() => Promise<void>} */ ending) => endings.push(ending) },
  { viewport: { width: 1280, height: 720 } },
);

/** @param {string} name */
async function take(name) {
  await page.waitForFunction(() => !document.querySelector(".loading"));
  await page.waitForTimeout(500);
  await page.screenshot({
    path: new URL(`../docs/pictures/${name}.png`, import.meta.url).pathname,
  });
}

try {
  await open("#/model?element=3o0dzo7q9LNBz_KAOW$gwu");
  await drawn(page);
  await page.getByRole("button", { name: "Show all" }).click();
  await take("model");
  await open("#/compare");
  await page.getByText("5 modified").waitFor();
  await take("comparison");
  await open("#/");
  await page.getByRole("link", { name: /rated F90/ }).click();
  await page.waitForURL("**/rules?**");
  await page.waitForTimeout(500);
  await take("rule");
} finally {
  await Promise.all(endings.map((ending) => ending()));
}
