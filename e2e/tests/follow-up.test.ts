import assert from "node:assert/strict";
import { test } from "node:test";
import { box, setUp } from "../support/operator";
import { kill } from "../support/station";
import { until } from "../support/wait";

test("a survey is resumed after a battery change, and its gaps are filled within the same mission", async (t) => {
  const { station, operator } = await setUp(t);
  const { page } = operator;
  const agent = await station.addVehicle("boat", "Boat");
  await operator.open();
  await operator.press("Plan");
  await operator.zoomOut();
  await operator.draw("Draw area", box(-400, -280, 400, 280));
  await page.getByLabel("Line spacing").fill("8");
  await operator.press("Send plan");
  await operator.sees(page.locator(".command-notice"), "Send plan: accepted");
  await operator.command("Start", "Surveying");
  await operator.sees(page.locator(".progress"), /[2-9]\d% · .* left/);

  await kill(agent);
  await station.addVehicle("boat", "Boat");
  await page.getByRole("button", { name: /^Resume from [1-9]\d%/ }).click();
  await operator.sees(operator.readout("State"), "Surveying");
  await operator.sees(operator.readout("Missed"), /[1-9]\d?\.\d%/);

  const mission = (await station.vehicle("boat"))?.mission;
  await operator.press("Fill the gaps");
  await until("the ground to see is marked", async () => (await operator.pixelsColoured("map-only")) > 100);
  await operator.press("Send plan");
  await until("the vehicle holds the new plan", async () => (await station.heldPlan("boat")).only?.length);
  await operator.button("Discard").waitFor({ state: "detached" });
  assert.equal((await station.vehicle("boat"))?.mission, mission);
  operator.assertClean();
});
