// Starts a hub on loopback and a browser on its pages. PURLIN names the binary, and CHROMIUM the browser.

import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join, resolve } from "node:path";
import { createInterface } from "node:readline";
import { chromium } from "playwright-core";

const binary = resolve(process.env.PURLIN ?? "target/debug/purlin");

export function launch() {
  const onPath = process.env.PATH.split(delimiter)
    .map((folder) => join(folder, "chromium"))
    .find(existsSync);
  const args = [
    "--enable-unsafe-swiftshader",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
  ];
  return chromium.launch({ executablePath: process.env.CHROMIUM ?? onPath, args });
}

/** Serves a folder's repository, or the given files. */
export async function serve(folder, ...files) {
  const hub = spawn(binary, ["serve", "--listen", "127.0.0.1:0", ...files], {
    cwd: folder,
    stdio: ["ignore", "pipe", "ignore"],
  });
  const lines = createInterface({ input: hub.stdout })[Symbol.asyncIterator]();
  const lastWord = async () => (await lines.next()).value.split(" ").pop();
  return { url: await lastWord(), link: await lastWord(), stop: () => hub.kill() };
}

/** The sample project with its two commits, served, and a page that fails the test on any console error. */
export async function sample(
  test,
  { prepare = () => {}, files = [], allowed = /$^/, ...options } = {},
) {
  const folder = mkdtempSync(join(tmpdir(), "purlin-pages-"));
  const purlin = (...words) =>
    execFileSync(binary, words, { cwd: folder, encoding: "utf8", stdio: "pipe" });
  purlin("demo", ".");
  prepare(purlin, folder);
  const [hub, browser] = await Promise.all([serve(folder, ...files), launch()]);
  const errors = [];
  test.after(async () => {
    await browser.close();
    hub.stop();
    rmSync(folder, { recursive: true });
    assert.deepEqual(
      errors.filter((error) => !allowed.test(error)),
      [],
    );
  });
  const page = await (
    await browser.newContext({ viewport: { width: 1360, height: 820 }, ...options })
  ).newPage();
  page.setDefaultTimeout(90_000);
  page.on("console", (message) => message.type() === "error" && errors.push(message.text()));
  page.on("pageerror", (error) => errors.push(String(error)));
  return { page, hub, purlin, folder, open: (hash) => page.goto(hub.url + hash) };
}

/** Waits until the 3D view has drawn. */
export const drawn = (page) => page.locator("canvas[data-drawn]").waitFor();
