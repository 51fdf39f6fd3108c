// For each line of input, opens a model in a new tab, and prints the seconds until its first frame
// is finished and the MiB of the tab's heap.

import { createInterface } from "node:readline";
import { drawn, launch, serve } from "../web/tests/harness.js";

const [hub, browser] = await Promise.all([serve(".", process.argv[2]), launch()]);
const lines = createInterface({ input: process.stdin })[Symbol.asyncIterator]();
try {
  while (!(await lines.next()).done) {
    const page = await browser.newPage({ viewport: { width: 1360, height: 820 } });
    const start = performance.now();
    await page.goto(`${hub.url}#/model`);
    await drawn(page);
    // Reading a pixel waits for the drawing.
    const heap = await page.evaluate(() => {
      const gl = document.querySelector("canvas").getContext("webgl2");
      gl.readPixels(0, 0, 1, 1, gl.RGBA, gl.UNSIGNED_BYTE, new Uint8Array(4));
      return performance.memory.usedJSHeapSize / 2 ** 20;
    });
    const seconds = (performance.now() - start) / 1000;
    await page.close();
    console.log(seconds, heap);
  }
} finally {
  await browser.close();
  hub.stop();
}
