// The rule viewer, in a browser.

import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { drawn, sample } from "./harness.js";

const MARKUP = "<img src=x onerror=alert(1)>";

const value = (name, text) =>
  `<${name}><simpleValue>${text.replaceAll("<", "&lt;")}</simpleValue></${name}>`;
const specification = (name, requirements) =>
  `<specification name="${name.replaceAll("<", "&lt;")}" identifier="twice" ifcVersion="IFC4">
    <applicability><entity>${value("name", "IFCWALL")}</entity></applicability>
    <requirements>${requirements}</requirements></specification>`;
const attribute = (text, cardinality) =>
  `<attribute cardinality="${cardinality}">${value("name", "Name")}${value("value", text)}</attribute>`;

/** Three specifications with one id: a long one that passes, one that fails, and a faulty one. */
function addSpecifications(purlin, folder) {
  const long = Array.from({ length: 120 }, (_, at) => attribute(`Wall ${at}.`, "prohibited"));
  const all = [
    specification("Long", long.join("")),
    specification(MARKUP, attribute(MARKUP, "required")),
    specification("Faulty", "<colour/>"),
  ];
  writeFileSync(
    join(folder, "names.ids"),
    `<ids xmlns="http://standards.buildingsmart.org/IDS"><specifications>${all.join("")}</specifications></ids>`,
  );
  purlin("add", "names.ids");
  purlin("commit", "-m", "Add specifications", "--author", "Tester");
}

const click = (page, name) => page.getByRole("button", { name, exact: true }).click();
const near = (found, wanted) =>
  assert.ok(Math.abs(found - wanted) < 1.5, `${found} is not near ${wanted}`);

async function saved(page) {
  const [download] = await Promise.all([page.waitForEvent("download"), click(page, "Save as SVG")]);
  return readFileSync(await download.path(), "utf8");
}

test("the rule viewer", async (t) => {
  const { page, open } = await sample(t, {
    prepare: addSpecifications,
    hasTouch: true,
    colorScheme: "dark",
  });
  const box = page.locator(".frame.or .box.value").first();
  const start = async () => {
    await page.goto("about:blank");
    await open("#/rules?item=view");
    await page.getByRole("link", { name: "Wall GF east" }).waitFor();
  };

  await t.test("leads from a failed rule to its element", async () => {
    await open("#/rules?item=view");
    await page.getByRole("treeitem", { name: "Elements lie in a storey" }).click();
    await page.getByRole("heading", { name: "Elements lie in a storey" }).waitFor();
    await page.getByLabel("Verdict").selectOption("fail");
    assert.equal(await page.getByRole("treeitem").count(), 2);
    await page.getByRole("treeitem", { name: "rated F90 fails" }).click();
    await page.getByText("is 'F30'; expected 'F90'").waitFor();
    assert.match(await page.locator(".sentence").innerText(), /^For every IfcWall where/);
    await page.getByRole("link", { name: "Wall GF east" }).click();
    await drawn(page);
    await page.getByRole("heading", { name: "Wall GF east" }).waitFor();
  });

  await t.test("runs a rule's SPARQL", async () => {
    await start();
    await page.getByRole("link", { name: "Run it on the Query page" }).click();
    await page.getByRole("cell", { name: "3o0dzo7q9LNBz_KAOW$gwu", exact: true }).waitFor();
  });

  await t.test("has frames and lines follow a box that is dragged", async () => {
    await start();
    const [frame, line] = [page.locator(".frame.or"), page.locator(".frame.or .link").nth(0)];
    const [before, around, path] = [
      await box.boundingBox(),
      await frame.boundingBox(),
      await line.getAttribute("d"),
    ];
    await page.mouse.move(before.x + 10, before.y + 10);
    await page.mouse.down();
    await page.mouse.move(before.x + 50, before.y - 90, { steps: 5 });
    await page.mouse.up();
    const after = await box.boundingBox();
    near(after.x, before.x + 40);
    near(after.y, before.y - 100);
    near((await frame.boundingBox()).height, around.height + 100);
    assert.notEqual(await line.getAttribute("d"), path);
    await click(page, "Tidy up");
    near((await box.boundingBox()).y, before.y);
  });

  await t.test("moves a box by a finger and by keys", async () => {
    await start();
    const [touch, before] = [await page.context().newCDPSession(page), await box.boundingBox()];
    for (const [type, dx] of [
      ["touchStart", 10],
      ["touchMove", 40],
      ["touchMove", 70],
      ["touchEnd"],
    ]) {
      const touchPoints = dx ? [{ x: before.x + dx, y: before.y + 10 }] : [];
      await touch.send("Input.dispatchTouchEvent", { type, touchPoints });
    }
    near((await box.boundingBox()).x, before.x + 60);

    const first = page.locator(".box").first();
    const { y } = await first.boundingBox();
    await page.getByRole("application").focus();
    for (const key of ["Enter", "Tab", "ArrowDown", "ArrowDown"]) await page.keyboard.press(key);
    near((await first.boundingBox()).y, y + 20);
  });

  await t.test("zooms and fits", async () => {
    await start();
    const { width } = await box.boundingBox();
    await click(page, "Zoom in");
    near((await box.boundingBox()).width, width * 1.25);
    await click(page, "Fit");
    const [all, room] = [
      await page.locator(".rule-drawing > g").boundingBox(),
      await page.locator(".paper").boundingBox(),
    ];
    assert.ok(
      all.y >= room.y && all.y + all.height <= room.y + room.height && all.width <= room.width,
    );
  });

  await t.test("saves an SVG in the thesis's colours, even from the dark", async () => {
    await start();
    const file = await saved(page);
    for (const part of [
      'fill="rgb(217, 220, 255)" stroke="rgb(0, 10, 160)"',
      ">NOR<",
      ">IfcPropertySet<",
      ">'F90'<",
    ]) {
      assert.ok(file.includes(part), part);
    }
    assert.doesNotMatch(file, /class=|var\(/);
  });

  await t.test("shows the broken one of the rules with an id, and its name as text", async () => {
    await open("#/rules?item=names&rule=twice");
    await page.getByRole("heading", { name: MARKUP }).waitFor();
    assert.match(page.url(), /position=1/);
    assert.equal(await page.locator("main img").count(), 0);
    assert.doesNotMatch(await saved(page), /<img/);
  });

  await t.test("searches a long table of conditions, without a model", async () => {
    await open("#/rules?item=names&model=:none");
    await page.getByText("No model is chosen").waitFor();
    await page.getByLabel("Search the conditions").fill("77.");
    await page.getByText("119 more hidden by the search").waitFor();
    await page.getByRole("button", { name: "Name is 'Wall 77.'" }).click();
    assert.equal(await page.locator(".box.value:visible text").last().textContent(), "'Wall 77.'");
    await page.getByRole("treeitem", { name: "Faulty" }).click();
    await page.getByText("<colour> is no facet").waitFor();
  });

  await t.test("keeps only the rows in sight of 100,000 elements", async () => {
    const json = Array.from({ length: 100_000 }, (_, at) => [
      `id${at}`,
      "IfcWall",
      `Wall ${at}`,
      at,
      false,
      "it is wrong",
    ]);
    await page.route("**/rules/elements*", (route) => route.fulfill({ json }));
    await open("#/rules?item=view");
    const list = page.getByRole("listbox", { name: "Fail" });
    await list.press("End");
    await list.getByText("Wall 99999").waitFor();
    assert.ok((await list.getByRole("option").count()) < 30);
  });
});
