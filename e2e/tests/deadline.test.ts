import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { setUp } from "../support/operator";
import { until } from "../support/wait";

test("an operator watches a harbour being covered against a deadline, and takes on what remains", async (t) => {
  const { station, operator } = await setUp(t, ["demo", "--harbour", "--no-open", "--time-scale", "2"]);
  const { page } = operator;
  const coveredM2 = async () => Number.parseFloat(await operator.readout("Covered").innerText());
  const saved = async (button: string) => {
    const [download] = await Promise.all([page.waitForEvent("download"), operator.press(button)]);
    return { name: download.suggestedFilename(), text: readFileSync(await download.path(), "utf8") };
  };
  await operator.open();
  const [{ id }] = await station.get<{ id: string }[]>("/vehicles");

  await t.test("the map, the rectangles and the figures follow the vehicle", async () => {
    await operator.sees(operator.readout("Time left"), /\d s|\d min/);
    await until("water and walls are mapped", async () => (await operator.painted("occupancy")).colours >= 2);
    await until("a rectangle is drawn", async () => (await operator.pixelsColoured("map-cell")) > 100);
    const before = await coveredM2();
    await until("more is covered", async () => (await coveredM2()) > before);
    await page.locator('[data-plot="Coverage"] canvas').waitFor();
  });

  await t.test("what remains is shown and saved, and so is the chart", async () => {
    await page.getByLabel("Show what remains").check();
    await operator.sees(page.locator(".remains"), /m² in \d+ area/);
    await until("it is marked on the map", async () => (await operator.pixelsColoured("map-remaining")) > 50);
    await page.getByLabel("Show what remains").uncheck();
    for (const button of ["For a diver", "GeoJSON"]) {
      assert.match(JSON.parse((await saved(button)).text).features[0].geometry.type, /Polygon$/);
    }
    assert.match((await saved("PNG")).name, /scale_[\d.]+_origin_.*\.png$/);
  });

  await t.test("a replay shows the sweep as it was", async () => {
    await operator.press("Missions");
    await operator.button("Replay").first().click();
    await operator.press("Monitor");
    const atEnd = await until("the end is shown", coveredM2);
    const slider = page.getByRole("slider");
    await slider.fill(String(Math.round(Number(await slider.getAttribute("max")) / 2)));
    await until("less was covered then", async () => (await coveredM2()) < atEnd);
    await operator.button("Back to live").first().click();
  });

  await t.test("what remains becomes a second pass", async () => {
    const [answer] = await Promise.all([
      page.waitForResponse((response) => response.url().endsWith("/v1/plans") && response.ok()),
      operator.press("Second pass"),
    ]);
    assert.ok((await answer.json()).only.length > 0);
    await page.locator(".second-pass").waitFor();
    await operator.sees(operator.readout("Waypoints"), /\d/);
  });

  await t.test("the chart becomes the area of a sweep with a new deadline", async () => {
    await operator.press("Monitor");
    await operator.press("Plan in it");
    await page.getByLabel("Behaviour").selectOption("Most by a deadline (amax)");
    await page.getByLabel("Footprint width").fill("0");
    await operator.sees(page.getByRole("alert"), "Footprint width must be more than 0");
    await page.getByLabel("Footprint width").fill("2.5");
    await page.getByLabel("Deadline (0 for none)").fill("7");
    await operator.press("Send plan");
    await operator.sees(page.locator(".command-notice"), "Send plan: accepted");
    await until("the vehicle holds it", async () => (await station.heldPlan(id)).duration_s === 420);
    const { behaviour, options, only } = await station.heldPlan(id);
    assert.deepEqual([behaviour, options.spacing_m, only], ["amax", 2.5, undefined]);
  });
  operator.assertClean();
});
