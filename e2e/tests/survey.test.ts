import assert from "node:assert/strict";
import { test } from "node:test";
import { box, setUp } from "../support/operator";
import { until } from "../support/wait";

test("an operator draws a survey, flies it, steers, reloads and replays", async (t) => {
  const { station, operator } = await setUp(t);
  const { page } = operator;
  const notice = page.locator(".command-notice");
  await station.addVehicle("boat", "Boat");
  await operator.open();

  await operator.press("Plan");
  await operator.zoomOut();
  await operator.draw("Draw area", box(-400, -280, 400, 280));
  await operator.draw("Add hole", box(130, -50, 210, 50));
  await page.getByLabel("Line spacing").fill("2.5");
  await page.getByLabel("Name").fill("North reef");
  await operator.press("Send plan");
  await operator.sees(notice, "Send plan: accepted");
  const plan = await station.heldPlan("boat");
  assert.deepEqual([plan.name, plan.options.spacing_m], ["North reef", 2.5]);
  assert.deepEqual(
    plan.area.polygons.map(({ outline, holes }) => [outline.length, holes.length]),
    [[4, 1]],
  );

  await operator.command("Start", "Surveying");
  await operator.sees(operator.readout("Battery"), /\d+%/);
  await operator.sees(page.locator(".progress"), /[1-9]\d*% · .* left/);
  await operator.sees(page.locator(".camera"), /s old/);
  await until("the camera has a picture", () =>
    page.getByAltText("Camera").evaluate((picture: HTMLImageElement) => picture.naturalWidth > 0),
  );
  const first = await until("the seabed appears", async () => {
    const mosaic = await operator.painted("mosaic");
    return mosaic.colours > 500 ? mosaic : null;
  });
  await until("the mosaic grows", async () => (await operator.painted("mosaic")).pixels > first.pixels + 20_000);
  assert.ok((await operator.painted("graticule")).pixels < 50_000, "the plan and the vehicle leave no smear");
  await operator.press("Cover");
  await until("coverage appears", async () => (await operator.painted("coverage")).pixels > 10_000);

  await operator.press("Resume");
  await operator.sees(notice, /Resume: refused.*already under way/);
  await operator.command("Pause", "Paused");
  await operator.command("Resume", "Surveying");
  await operator.press("Go to");
  await operator.click([-300, 200]);
  await operator.sees(notice, "Go to: accepted");
  await operator.sees(operator.readout("State"), "Holding");
  await operator.command("Return home", "Returning home");
  await operator.command("Stop", "Stopped");
  await operator.sees(page.getByRole("list", { name: "Command history" }), /Stop: accepted.*Resume: refused/);

  await operator.open();
  await operator.press("Plan");
  await operator.sees(page.locator(".area-size"), "8 corners, 1 hole");
  assert.equal(await page.getByLabel("Line spacing").inputValue(), "2.5");
  assert.equal(await page.getByLabel("Name").inputValue(), "North reef");

  await operator.press("Missions");
  await operator.button("Replay").first().click();
  await operator.sees(page.locator(".notice.replay"), "Replay, not live");
  assert.ok(await operator.button("Emergency stop").isEnabled());
  assert.equal(await operator.button("Start").count(), 0);
  await operator.press("Monitor");
  const events = page.getByRole("list", { name: "Events" }).getByRole("listitem");
  await operator.sees(operator.readout("State then"), "Stopped");
  await until("the replay's events appear", async () => (await events.count()) > 4);
  const atEnd = await until("the replay's mosaic appears", async () => {
    const { pixels } = await operator.painted("mosaic");
    return pixels > 20_000 ? pixels : null;
  });
  await page.getByLabel("Replay time").fill("0");
  await until("later pictures leave the map", async () => (await operator.painted("mosaic")).pixels < atEnd / 2);
  assert.ok((await events.count()) <= 4);
  await operator.press("Play");
  await operator.sees(operator.readout("State then"), "Surveying");
  await operator.sees(operator.readout("State"), "Stopped");

  await operator.press("Back to live");
  await operator.button("Start").waitFor();
  operator.assertClean();
});
