import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { drawn, sample } from "./harness.js";

const COLUMN = "0SRBnXO1XKRgRIeU8VO$SU";

/** At parts of the width and of the height. */
async function clickAt(page, across, down = 0.5) {
  const { width, height } = await page.locator("canvas").boundingBox();
  await page.locator("canvas").click({ position: { x: width * across, y: height * down } });
}

const saved = async (page, click) => {
  const [download] = await Promise.all([page.waitForEvent("download"), click.click()]);
  return readFileSync(await download.path(), "utf8");
};

test("a click on an element leads to its plan, which lights up its elements", async (t) => {
  const { page, open } = await sample(t);
  await open(`#/model?element=${COLUMN}`);
  await drawn(page);
  const [panel, canvas] = [page.getByRole("complementary"), page.locator("canvas")];
  await page.getByRole("button", { name: "X-ray" }).click();
  await page.getByLabel("Storey").selectOption("First floor");
  await canvas.press("Escape");
  await panel.getByText("No element is chosen").waitFor();
  await clickAt(page, 0.33);
  await panel.getByRole("heading", { name: "Wall 1F south" }).waitFor();
  const withWall = page.url();
  await page.evaluate(() => (window.open = (url) => (window.opened = url)));
  await panel.getByRole("button", { name: "Open S-102_a.pdf" }).click();
  await page.waitForFunction(() => window.opened?.startsWith("blob:"));
  await canvas.press("h");
  await clickAt(page, 0.33);
  assert.notEqual(page.url(), withWall);
  await clickAt(page, 0.5, 0.35);
  await panel.getByRole("heading", { name: "Roof slab" }).waitFor();
  await panel.getByRole("button", { name: "Light up the elements of S-102" }).click();
  await page.getByText("S-102 shows 15 elements here").waitFor();
  await panel.getByRole("link", { name: "S-102 a" }).click();
  await page.getByRole("heading", { name: "S-102 a" }).waitFor();
});

test("a click goes through what is faint, also far from the origin", async (t) => {
  const prepare = (_, folder) => {
    const text = readFileSync(join(folder, "house.ifc"), "utf8");
    const far =
      "IFCLOCALPLACEMENT($,#9001);\n#9001=IFCAXIS2PLACEMENT3D(#9002,$,$);\n#9002=IFCCARTESIANPOINT((32500000.,5600000.,0.));";
    writeFileSync(
      join(folder, "far.ifc"),
      text.replace(/IFCLOCALPLACEMENT\(\$,#\d+\);/, () => far),
    );
  };
  const { page, open } = await sample(t, { prepare, files: ["far.ifc"] });
  await open(`#/model?element=${COLUMN}`);
  await drawn(page);
  await page.evaluate(() => history.replaceState(null, "", "#/model"));
  await clickAt(page, 0.5);
  await page.waitForURL(`**element=${encodeURIComponent(COLUMN)}`);
});

test("the tree works with the keyboard and its search", async (t) => {
  const { page, open } = await sample(t);
  await open("#/model");
  await page.getByRole("searchbox").fill("1f partition");
  await page.getByText("1 result").waitFor();
  await page.getByRole("tree").press("End");
  await page.getByRole("tree").press("Enter");
  await page.getByRole("heading", { name: "Wall 1F partition" }).waitFor();
  await page.reload();
  await page.getByRole("treeitem", { selected: true, name: /partition/ }).waitFor();
});

test("two revisions are compared, with values, impact and patch", async (t) => {
  const { page, open } = await sample(t);
  await open("#/history");
  await page.getByRole("button", { name: "Compare" }).click();
  await drawn(page);
  await page.getByText("0 added, 0 removed, 5 modified").waitFor();
  await page.getByRole("option", { name: /Wall GF east/ }).click();
  assert.equal(await page.locator("del").innerText(), "F90");
  assert.equal(await page.locator("ins").innerText(), "F30");
  await page.getByRole("region", { name: "Affected plans" }).getByText("R-203").waitFor();
  assert.match(
    await saved(page, page.getByRole("button", { name: "Download the patch" })),
    /^A .*XDim.*"0.4"/m,
  );
});

test("a comparison shows splits, renames, definitions and all other changes", async (t) => {
  const prepare = (purlin, folder) => {
    const text = readFileSync(join(folder, "house-b.ifc"), "utf8");
    const context = text.match(/(#\d+)=IFCGEOMETRICREPRESENTATIONSUBCONTEXT\('Body'/)[1];
    const pier = (n, name, x, length) =>
      `#${n}0=IFCWALL('${String(n).padStart(22, "0")}',$,'${name}',$,$,#${n}1,#${n}4,$,$);
      #${n}1=IFCLOCALPLACEMENT($,#${n}2);#${n}2=IFCAXIS2PLACEMENT3D(#${n}3,$,$);
      #${n}3=IFCCARTESIANPOINT((${x}.,-3.,0.));#${n}4=IFCPRODUCTDEFINITIONSHAPE($,$,(#${n}5));
      #${n}5=IFCSHAPEREPRESENTATION(${context},'Body','SweptSolid',(#${n}6));
      #${n}6=IFCEXTRUDEDAREASOLID(#${n}7,$,#${n}8,2.);#${n}8=IFCDIRECTION((0.,0.,1.));
      #${n}7=IFCRECTANGLEPROFILEDEF(.AREA.,$,$,${length}.,0.2);`;
    const commit = (base, records) => {
      writeFileSync(join(folder, "next.ifc"), base.replace("DATA;", `DATA;${records}`));
      purlin("add", "next.ifc", "--as", "architecture");
      purlin("commit", "-m", "Garden wall");
    };
    commit(text, pier(9001, "Garden west", 2, 4));
    commit(
      text.replaceAll("'FireRating'", "'FireResistance'").replace("'Precast wall'", "'Precast'"),
      `${pier(9001, "Garden west", 1, 2)}${pier(9002, "Garden east", 3, 2)}
      #99998=IFCMATERIAL('Oak',$,$);#99999=IFCCARTESIANPOINT((7.,8.,9.));`,
    );
  };
  const { page, open } = await sample(t, { prepare });
  await open("#/compare");
  const region = (name) => page.getByRole("region", { name, exact: true });
  const choose = async (words) => {
    await page.getByRole("searchbox", { name: "Search the changes" }).fill(words);
    await page.getByRole("option", { name: new RegExp(words) }).click();
  };
  await region("Other changed entities").getByText("IfcCartesianPoint").waitFor();
  await choose("Garden east");
  await region("Split").getByText("Garden west was split into").waitFor();
  await choose("Wall GF east");
  assert.match(await page.locator("ins").innerText(), /FireResistance$/);
  await choose("Oak");
  await page.getByRole("heading", { name: "Oak" }).waitFor();
  assert.match(await saved(page, page.getByRole("button", { name: "Download as BCF" })), /^PK/);
});

test("a suggestion is only accepted through the one-time link", async (t) => {
  const { page, open, hub, purlin } = await sample(t, { allowed: /status of 409/ });
  await open("#/plans?view=suggestions");
  const accept = page.getByRole("button", { name: "Accept D-301 for Beam 1F A" });
  assert.ok(await accept.isDisabled());
  const body = JSON.stringify({
    decision: "accept",
    plan: "D-301",
    model: "architecture",
    globalId: COLUMN,
  });
  assert.equal(
    (await fetch(`${hub.url}api/pages/plans/decide`, { method: "POST", body })).status,
    403,
  );
  await page.goto(hub.link);
  await page.getByRole("heading", { name: "Overview" }).waitFor();
  await open("#/plans?view=suggestions");
  await accept.click();
  await page.getByText("✓ Accepted").waitFor();
  // A page that has fallen behind neither overwrites a decision nor keeps quiet about it.
  purlin("plans", "reject", "D-301");
  purlin("commit", "-m", "Not that beam");
  await page.getByRole("button", { name: "Accept D-301 for Beam 1F B" }).click();
  await page.getByText("This has changed since the page was loaded").waitFor();
  await page.getByText("There are newer commits").waitFor();
  assert.match(
    purlin("plans", "links", "D-301", "--status", "accepted", "--at", "HEAD"),
    /Beam 1F A/,
  );
});

test("a query is run, paged and saved, and its IRIs are described", async (t) => {
  const { page, open } = await sample(t, { allowed: /status of 400/ });
  await open("#/query");
  const editor = page.getByLabel("SPARQL query");
  await editor.fill("SELECT *\nWHERE {\n  ?s ?p }");
  await editor.press("Control+Enter");
  await page
    .getByRole("alert")
    .getByText(/Line 3/)
    .waitFor();
  await editor.fill("SELECT ?s { ?s a ifc:IfcWal }");
  await editor.press("Control+Enter");
  await page.getByRole("alert").getByText("matches nothing; the nearest is ifc:IfcWall").waitFor();
  await editor.fill("SELECT ?s { ?s ifc:globalId_IfcRoot ?id } ORDER BY ?s LIMIT 150");
  await page.getByRole("button", { name: "Run" }).click();
  await page.getByRole("button", { name: "Next" }).click();
  await page.getByText("101 to 150 of 150").waitFor();
  assert.equal(
    (await saved(page, page.getByRole("button", { name: "CSV" }))).trim().split("\n").length,
    151,
  );
  await page.getByRole("cell").getByRole("link").first().click();
  await page.getByRole("link", { name: "ifc4:globalId_IfcRoot" }).waitFor();
});

test("long choices leave the query page's heading its line", async (t) => {
  const { page, open } = await sample(t);
  await open("#/query");
  for (const width of [1360, 820, 320]) {
    await page.setViewportSize({ width, height: 820 });
    const heading = await page.getByRole("heading", { name: "Query" }).boundingBox();
    assert.ok(heading.height < 40, `${heading.height} px high at ${width}`);
    const choice = await page.getByLabel("Built-in").boundingBox();
    assert.ok(choice.x + choice.width <= width, `cut off at ${width}`);
  }
});

test("a hub with tokens asks for one, and names stay text", async (t) => {
  const markup = "<img src=x onerror=alert(1)>";
  let token;
  const prepare = (purlin, folder) => {
    writeFileSync(
      join(folder, "odd.ifc"),
      readFileSync(join(folder, "house.ifc"), "utf8").replaceAll("Column GF A2", markup),
    );
    purlin("add", "odd.ifc", "--as", "architecture");
    purlin("commit", "-m", markup, "--author", markup);
    token = purlin("token", "add", "client", "--role", "read").trim();
  };
  const { page, open } = await sample(t, { prepare, allowed: /status of 401/ });
  await open("");
  await page.getByLabel("Token").fill(token);
  await page.getByRole("button", { name: "Sign in" }).click();
  await page.getByRole("heading", { name: "Overview" }).waitFor();
  for (const hash of [
    "#/history",
    "#/compare",
    `#/model?element=${COLUMN}`,
    "#/plans?plan=R-201",
    "#/",
  ]) {
    await open(hash);
    await page.reload();
    await page.getByText(markup).locator("visible=true").first().waitFor();
    assert.equal(await page.locator("main img").count(), 0);
  }
});

test("a tree of 100,000 rows has only those in sight", async (t) => {
  const { page, open } = await sample(t);
  await open("#/");
  await page.getByRole("heading", { name: "Overview" }).waitFor();
  await page.evaluate(async () => {
    const { Tree } = await import("/web/widgets/tree.js");
    const root = { name: "root" };
    root.children = Array.from({ length: 100_000 }, (_, at) => ({
      name: `row ${at}`,
      parent: root,
      children: [],
    }));
    const tree = new Tree([root], { label: "Rows", show: (node) => node.name, choose() {} });
    tree.element.style.height = "400px";
    document.querySelector("main").replaceChildren(tree.element);
    tree.select(root.children.at(-1));
  });
  await page.getByText("row 99999").waitFor();
  assert.ok((await page.getByRole("treeitem").count()) < 40);
});

test("impact leads to its rule, an older revision says so, and values have units", async (t) => {
  const prepare = (purlin, folder) => {
    const text = readFileSync(join(folder, "house-b.ifc"), "utf8");
    writeFileSync(
      join(folder, "bare.ifc"),
      text.replace(/.*IFCRELASSOCIATESMATERIAL.*\n/g, "").replace("=IFCBEAM(", "=IFCNOVELBEAM("),
    );
    purlin("add", "bare.ifc", "--as", "architecture");
    purlin("commit", "-m", "No materials");
  };
  const { page, open } = await sample(t, { prepare });
  await open("#/compare");
  await page.getByRole("link", { name: "Columns have a material" }).click();
  await page.getByRole("heading", { name: "Columns have a material" }).waitFor();
  await open(`#/model?element=${COLUMN}&revision=HEAD~2`);
  await page.getByText("Qto_ColumnBaseQuantities").click();
  await page.getByText("0.09 m²").waitFor();
  await page.getByRole("link", { name: "Show the latest" }).click();
  await page.getByText("1 element could not be meshed").waitFor();
});
