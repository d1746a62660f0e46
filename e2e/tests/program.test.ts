import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { box, setUp } from "../support/operator";
import { until } from "../support/wait";

interface Program {
  keep_out: string[];
  waypoints: unknown[];
  regions: Record<string, { any?: string[] }>;
}

test("an operator builds a program with the mouse, mends it, rehearses it and runs it on the demo", async (t) => {
  const { station, operator } = await setUp(t, ["demo", "--no-open"]);
  const { page } = operator;
  const list = (name: string) => page.getByRole("list", { name, exact: true });
  const item = (name: string) => page.locator("button.item", { has: page.locator(`strong:text-is("${name}")`) });
  const member = (of: string, name: string) => page.getByRole("group", { name: of }).getByRole("button", { name });
  const code = page.getByLabel("Code", { exact: true });
  const rename = async (name: string) => {
    await page.getByLabel("Name", { exact: true }).fill(name);
    await page.keyboard.press("Enter");
    await item(name).waitFor();
  };
  await operator.open();
  await operator.press("Program");
  await operator.zoomOut();
  const [{ id }] = await station.get<{ id: string }[]>("/vehicles");

  await t.test("it is drawn on the map and on the plot", async () => {
    await page.getByLabel("Program name").fill("Wreck visit");
    await operator.press("Waypoint");
    await operator.click([-120, -120], [60, -160], [120, 60]);
    await operator.press("Done");
    const drawn = await item("Waypoint 3").innerText();
    await operator.drag([120, 60], [120, -40]);
    assert.notEqual(await item("Waypoint 3").innerText(), drawn);
    await page.keyboard.press("Control+z");
    assert.equal(await item("Waypoint 3").innerText(), drawn);
    await operator.press("Redo");
    await operator.click([120, -40]);
    await page.keyboard.press("Delete");
    await item("Waypoint 3").waitFor({ state: "detached" });

    await operator.press("Polygon");
    await operator.click(...box(280, 60, 380, 160), [280, 60]);
    await page.getByLabel("Use as").selectOption("Keep-out");
    await rename("rocks");
    await operator.press("Circle");
    // Round the first waypoint and the survey's first lines, so that the boat need not go far to enter it.
    await operator.click([-140, -10], [40, -10]);
    await rename("wreck");
    await operator.press("Add rule");
    await page.getByLabel("Name", { exact: true }).fill("look");

    await operator.press("Limits");
    const plot = await page.locator(".state-plot .pad").boundingBox();
    assert.ok(plot);
    await page.mouse.move(plot.x + 2, plot.y + plot.height - 2);
    await page.mouse.down();
    await page.mouse.move(plot.x + plot.width - 2, plot.y + 0.75 * plot.height, { steps: 2 });
    await page.mouse.up();
    await rename("low");
    await operator.sees(item("low"), /battery_pct ≤ 2\d$/);
  });

  await t.test("a cycle, an unknown variable and a syntax error are refused with their places", async () => {
    await operator.press("Combine");
    await rename("unsafe");
    await member("Inside any of", "low").click();
    await operator.press("Combine");
    await member("Inside all of", "unsafe").click();
    await item("unsafe").click();
    await member("Inside any of", "combined_1").click();
    await operator.sees(list("Problems"), /Region (unsafe|combined_1).*unsafe/);
    await item("Rule 1: look").click();
    await code.fill('mark("wreck");\nif batery_pct > 30 { hold(90); }');
    await operator.sees(list("Problems"), /Rule 1: look, line 2.*batery_pct/);
    await operator.sees(page.locator(".coloured .faulty"), "batery_pct");
    await item("Waypoint 2").click();
    await code.fill("wait(1);\n\nlog(1 +);");
    await operator.press("Send");
    await operator.sees(page.locator(".program-actions .remark"), "Not sent: 3 problems");
    await operator.sees(list("Problems"), /Waypoint 2, line 3.*Syntax error/);
    const commands = await station.get<{ action: string }[]>(`/vehicles/${id}/commands`);
    assert.ok(commands.every(({ action }) => action !== "load_program"));

    await page.reload();
    await code.fill((await code.inputValue()).replace("1 +", '"done"'));
    await list("Problems").getByText("Rule 1").click();
    await until("the caret is on the faulty line", () => page.evaluate("document.activeElement.selectionStart === 15"));
    await code.fill((await code.inputValue()).replace("batery", "battery"));
    await item("combined_1").click();
    await operator.press("Delete");
    await item("unsafe").click();
    await member("Inside any of", "combined_1").click();
    await list("Problems").waitFor({ state: "hidden" });
  });

  await t.test("it is saved, written to a file and read back", async () => {
    await operator.press("Library");
    await operator.press("Save version");
    await operator.sees(page.locator(".card"), /Wreck visit\s*Version 1/);
    const [download] = await Promise.all([page.waitForEvent("download"), operator.press("Save file")]);
    const buffer = readFileSync(await download.path());
    await page.locator("section", { hasText: "Templates" }).locator(".card").first().click();
    await item("wreck").waitFor({ state: "detached" });
    await operator.press("Library");
    await page.getByLabel("Program name").fill("Wreck visit");
    await operator.press("Save version");
    await operator.press("Earlier versions of Wreck visit");
    await page.locator(".earlier .card").click();
    await item("wreck").waitFor();
    await operator.press("Library");
    await operator.press("New");
    await operator.press("Library");
    await page.locator(".program input[type=file]").setInputFiles({ name: "visit.toml", mimeType: "", buffer });
    await operator.sees(item("rocks"), "keep-out: 4 corners");
  });

  await t.test("it is rehearsed, with a fault too", async () => {
    await operator.press("Rehearse");
    await operator.sees(list("Rehearsed events"), /wreck.*done/s);
    await operator.sees(page.locator(".ending"), "Finished");
    await operator.sees(operator.readout("Simulated"), /^\d min/);
    await page.locator(".state-plot .rehearsed").first().waitFor({ state: "attached" });
    await until("the track is on the map", async () => (await operator.pixelsColoured("replay")) > 100);
    await page.getByLabel("Position lost").check();
    await page.getByLabel("For (s)").fill("20");
    await operator.sees(page.locator(".rehearsed .remark"), "Rehearse again");
    await operator.press("Rehearse");
    await operator.sees(list("Rehearsed events").locator(".alarm, .warning"), /position/i);
  });

  await t.test("it runs, and its rule takes the helm from the route", async () => {
    assert.ok(await operator.button("Run").isDisabled());
    await operator.press("Send");
    await operator.press("Run");
    await operator.sees(list("Regions on board").locator(".holds"), "wreck");
    await operator.sees(list("Blocks").locator(".preempted"), "Pre-empted");
    await operator.sees(page.locator(".program-helm"), /The program has the helm.*look/);
    const held = await station.get<Program>(`/vehicles/${id}/program`);
    assert.deepEqual([held.keep_out, held.waypoints.length, held.regions.unsafe.any], [["rocks"], 2, ["low"]]);
  });
  operator.assertClean();
});
