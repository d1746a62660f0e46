import assert from "node:assert/strict";
import { test } from "node:test";
import { box, setUp } from "../support/operator";
import { until } from "../support/wait";

test("zones and separate areas are drawn, switched, kept through a reload, joined and sent", async (t) => {
  const { station, operator } = await setUp(t);
  const { page } = operator;
  const size = page.locator(".area-size");
  await station.addVehicle("boat", "Boat");
  await operator.open();
  await operator.press("Plan");
  await operator.zoomOut();
  await operator.zoomOut();
  await operator.draw("Draw area", box(-420, -250, 120, 250));
  await operator.draw("Draw area", box(220, -200, 440, 200));
  await operator.draw("Keep-out", box(-330, -170, -230, -70));
  await operator.draw("Keep-out", box(-330, 70, -230, 170));
  await operator.press("Switch");
  await operator.click([-280, 120]);
  await operator.sees(size, "2 areas, 16 corners, 0 holes, 1 skip zone, 1 keep-out zone");

  await operator.open();
  await operator.sees(size, "1 skip zone, 1 keep-out zone");
  await page.locator(".plan-result .remark.warning").first().waitFor();
  await operator.press("Join them: outside is open water");
  assert.ok(await page.getByLabel("Outside is open water").isChecked());
  await page.getByLabel("From camera").check();
  await page.getByLabel("Overlap").fill("10");
  await page.getByText("More options").click();
  await page.getByLabel("Direction").selectOption("Given heading");
  await page.getByLabel("Heading of the lines").fill("90");
  await operator.press("Send plan");

  const { area, options, waypoints } = await station.heldPlan("boat");
  assert.deepEqual([area.skip_zones?.length, area.keep_out_zones?.length, area.outside], [1, 1, "skip"]);
  assert.deepEqual([options.swath?.overlap_pct, options.direction_deg], [10, 90]);
  assert.ok(options.endurance_s);
  const westOfSecond = area.polygons[1].outline[0].lon;
  assert.ok(waypoints.some(({ lon, leg }) => leg === "survey" && lon > westOfSecond));
  operator.assertClean(/status of 4\d\d.*\/api\/v1\/plans/);
});

test("the plan redraws during a drag, only the full plan can be sent, and its cells can be shown", async (t) => {
  const { station, operator } = await setUp(t);
  const { page } = operator;
  const length = () => operator.readout("Length").innerText();
  await station.addVehicle("boat", "Boat");
  await operator.open();
  await operator.press("Plan");
  await operator.zoomOut();
  await operator.zoomOut();
  await operator.draw("Draw area", box(-300, -200, 300, 200));
  await operator.draw("Add hole", box(90, -50, 190, 50));
  await page.locator(".plan-result[aria-busy=false] .figures").waitFor();

  // The pointer never rests, so a plan that waits for a pause would never come.
  const lengths = new Set([await length()]);
  await operator.pointAt([-300, -200]);
  await page.mouse.down();
  for (let step = 1; lengths.size < 3; step++) {
    assert.ok(step < 500, "the plan follows the corner");
    await operator.pointAt([-300 - ((step * 13) % 200), -200 - ((step * 13) % 150)]);
    lengths.add(await length());
  }
  assert.ok(await operator.button("Send plan").isDisabled());
  const full = page.waitForResponse((it) => it.url().endsWith("/plans") && !it.request().postDataJSON().quick);
  await page.mouse.up();
  const planned = await (await full).json();
  await page.locator(".plan-result[aria-busy=false]").waitFor();

  const before = await operator.pixelsColoured("map-cell");
  await operator.press("Cells");
  await until("the cells appear", async () => (await operator.pixelsColoured("map-cell")) > before + 500);
  await operator.press("Send plan");
  assert.equal((await station.heldPlan("boat")).waypoints.length, planned.waypoints.length);
  operator.assertClean(/status of 4\d\d.*\/api\/v1\/plans/);
});

test("an obstacle bitmap is placed at the middle of the map", async (t) => {
  const { station, operator } = await setUp(t);
  const { page } = operator;
  await station.addVehicle("boat", "Boat");
  await operator.open();
  await operator.press("Plan");
  const png = await page.evaluate(() => {
    const canvas = Object.assign(document.createElement("canvas"), { width: 100, height: 80 });
    const context = canvas.getContext("2d") as CanvasRenderingContext2D;
    context.fillStyle = "white";
    context.fillRect(0, 0, 100, 80);
    context.fillStyle = "black";
    context.fillRect(40, 30, 20, 20);
    return canvas.toDataURL().split(",")[1];
  });
  const file = { name: "harbour.png", mimeType: "image/png", buffer: Buffer.from(png, "base64") };
  await page.locator("input[type=file]").setInputFiles(file);
  await page.getByLabel("Pixel size").fill("0,5");
  await operator.press("Place bitmap");
  await operator.sees(page.locator(".area-size"), "1 hole");
  await operator.press("Send plan");
  const lats = (await station.heldPlan("boat")).area.polygons[0].outline.map(({ lat }) => lat);
  const metres = (degrees: number) => Math.abs(degrees) * 111_000;
  assert.ok(Math.abs(metres(Math.max(...lats) - Math.min(...lats)) - 40) < 2);
  assert.ok(metres(Math.min(...lats) - ((await station.vehicle("boat"))?.telemetry?.position.lat ?? 0)) < 20);
  operator.assertClean(/status of 4\d\d.*\/api\/v1\/plans/);
});
