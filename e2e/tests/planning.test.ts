import assert from "node:assert/strict";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { box, setUp } from "../support/operator";
import { ROOT } from "../support/station";
import { until } from "../support/wait";

const REFUSED_PLAN = /status of 4\d\d.*\/api\/v1\/(plans|shapes)/;
const WOODS_HOLE = join(ROOT, "../shared/data/geometry/coasts/woods_hole.geojson");

test("a crossed outline, a spacing of zero and a bad file get clear errors, and the mission goes on", async (t) => {
  const { station, operator } = await setUp(t);
  const { page } = operator;
  const error = page.locator(".panel").getByRole("alert");
  await station.addVehicle("boat", "Boat");
  await operator.open();
  await operator.startSurvey("Good");

  await operator.press("Plan");
  await page.getByLabel("Line spacing").fill("0");
  await operator.sees(error, /spacing/i);
  assert.ok(await operator.button("Send plan").isDisabled());
  await page.getByLabel("Line spacing").fill("3");
  await operator.draw("Draw area", [
    [-200, -150],
    [200, 150],
    [200, -150],
    [-200, 150],
  ]);
  await operator.sees(error, /cross/i);
  assert.ok(await operator.button("Send plan").isDisabled());
  const broken = { name: "broken.geojson", mimeType: "application/geo+json", buffer: Buffer.from('{"type": ') };
  await page.locator("input[type=file]").setInputFiles(broken);
  await operator.sees(error, "broken.geojson");

  assert.equal((await station.vehicle("boat"))?.telemetry?.mode, "surveying");
  assert.equal((await station.heldPlan("boat")).name, "Good");
  operator.assertClean(REFUSED_PLAN);
});

test("an area across the 180th meridian is reshaped, undone and kept half drawn through a reload", async (t) => {
  const { station, operator } = await setUp(t);
  const { page } = operator;
  const size = page.locator(".area-size");
  const drawing = () => page.evaluate(() => localStorage.getItem("leadline.drawing"));
  await station.addVehicle("boat", "Boat", "origin = { lat = -17.0, lon = 180.0 }\nstart_m = [1.0, 20.0]");
  await operator.open();
  await operator.press("Plan");
  await operator.zoomOut();
  await operator.draw("Draw area", box(-400, -250, 400, 250));
  await operator.draw("Add hole", box(130, -50, 210, 50));
  await operator.sees(size, "8 corners, 1 hole");
  await operator.pointAt([-300, 0]);
  await operator.sees(page.locator(".pointer"), /179\.999\d+°E/);
  await operator.pointAt([300, 0]);
  await operator.sees(page.locator(".pointer"), /179\.999\d+°W/);

  const before = await drawing();
  await operator.drag([-400, -250], [-440, -280]);
  await until("the corner has moved", async () => (await drawing()) !== before);
  await page.keyboard.press("Control+z");
  await until("the whole drag is undone", async () => (await drawing()) === before);
  await operator.drag([0, 250], [0, 300]);
  await operator.sees(size, "9 corners, 1 hole");
  await operator.press("Erase");
  await operator.click([170, 0]);
  await operator.sees(size, "5 corners, 0 holes");
  await operator.click([0, 300]);
  await operator.sees(size, "4 corners, 0 holes");
  await operator.press("Clear");
  await operator.press("Undo");
  await operator.press("Send plan");
  assert.ok((await station.heldPlan("boat")).length_m < 2000);

  await operator.sees(page.locator(".command-notice"), "accepted");
  await operator.press("Plan");
  await operator.press("Add hole");
  await operator.click([100, 0], [180, 0], [140, 80]);
  await operator.open();
  await operator.press("Finish");
  await operator.sees(size, "7 corners, 1 hole");
  operator.assertClean(REFUSED_PLAN);
});

const skip = !existsSync(WOODS_HOLE) && process.env.CI !== "true" && "../shared is absent";

test("a real coast is loaded, planned and downloaded", { skip }, async (t) => {
  const { station, operator } = await setUp(t);
  const { page } = operator;
  await station.addVehicle("boat", "Boat");
  await operator.open();
  await operator.press("Plan");
  await page.getByLabel("Line spacing").fill("50");
  const chooser = page.waitForEvent("filechooser");
  await operator.press("Import");
  await (await chooser).setFiles(WOODS_HOLE);
  await operator.sees(operator.readout("Length"), /\d km/);
  await operator.sees(operator.readout("Duration"), /\d h/);
  await operator.pointAt([0, 0]);
  await operator.sees(page.locator(".pointer"), /41\.\d+°N\s+70\.\d+°W/);

  const download = page.waitForEvent("download");
  await operator.press("Download");
  const { features } = JSON.parse(readFileSync(await (await download).path(), "utf8"));
  const route = features.find((feature: { properties: { role: string } }) => feature.properties.role === "route");
  assert.ok(route.geometry.coordinates.length > 100);
  operator.assertClean();
});
