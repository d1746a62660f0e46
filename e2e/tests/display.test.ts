import assert from "node:assert/strict";
import { test } from "node:test";
import { setUp } from "../support/operator";
import { kill } from "../support/station";
import { until } from "../support/wait";

test("a name that holds HTML stays text", async (t) => {
  const { station, operator } = await setUp(t);
  const { page } = operator;
  const html = (word: string) => `<b class="injected">${word}</b>`;
  await station.addVehicle("boat", html("Boat"));
  await operator.open();
  await operator.startSurvey(html("Plan"));
  await operator.sees(page.locator(".status-bar"), html("Boat"));
  await operator.sees(page.locator(".progress"), html("Plan"));
  assert.equal(await page.locator(".injected").count(), 0);

  await operator.press("Missions");
  await operator.button("Rename").first().click();
  await page.getByLabel("Mission name").fill(html("Mission"));
  await operator.press("Save");
  await operator.sees(page.getByRole("heading"), html("Mission"));
  await operator.button("Replay").first().click();
  await operator.sees(page.locator(".notice.replay"), html("Mission"));
  assert.equal(await page.locator(".injected").count(), 0);
  operator.assertClean();
});

test("the page looks stale while the station is away, says that a stop failed, and recovers by itself", async (t) => {
  const { station, operator } = await setUp(t);
  const { page } = operator;
  await station.addVehicle("boat", "Boat");
  await operator.open();
  await operator.startSurvey("Outage");

  await station.crash();
  await operator.sees(page.getByRole("alert"), "Station unreachable");
  await operator.sees(page.locator(".status-bar.stale"), "Last known state");
  await operator.sees(operator.readout("Link age"), /[3-9]\.\d s|\d\d s/);
  await operator.press("Emergency stop");
  await operator.sees(page.locator(".command-notice"), "Emergency stop: failed");
  const progress = await page.locator(".progress .left").innerText();

  await station.start();
  await page.locator(".status-bar:not(.stale)").waitFor();
  await until("progress moves again", async () => (await page.locator(".progress .left").innerText()) !== progress);
  await operator.command("Pause", "Paused");
  operator.assertClean(/net::ERR_|WebSocket connection|Failed to fetch/);
});

test("map tiles that failed are fetched again", async (t) => {
  const { station, operator } = await setUp(t);
  const { page } = operator;
  const pixels = async () => (await operator.painted("mosaic")).pixels;
  const seen = async () => Number.parseFloat(await operator.readout("Seen").innerText());
  await station.addVehicle("boat", "Boat");
  await operator.open();
  await operator.startSurvey("Holes");
  await until("the seabed appears", pixels);

  await page.route("**/tiles/mosaic/**", (route) => route.abort());
  // With no plan the area is what was seen, so Seen reads 100% until the page has fetched the plan's figure.
  const seenBefore = await until("the plan's coverage is known", async () => {
    const share = await seen();
    return share < 100 ? share : null;
  });
  await until("the survey has gone on", async () => (await seen()) > seenBefore + 12);
  await operator.command("Stop", "Stopped");
  const stale = await pixels();
  await page.unroute("**/tiles/mosaic/**");
  await until("the mosaic catches up", async () => (await pixels()) > stale + 10_000);
  operator.assertClean(/net::ERR_FAILED|Failed to fetch/);
});

test("commands go to the selected vehicle, and one whose link is lost looks stale", async (t) => {
  const { station, operator } = await setUp(t);
  const { page } = operator;
  await station.addVehicle("first", "First");
  const second = await station.addVehicle("second", "Second");
  await operator.open();
  await page.getByLabel("Vehicle", { exact: true }).selectOption("second");
  await page.keyboard.press("Shift+S");
  await operator.sees(page.locator(".command-notice"), "Emergency stop: accepted");
  assert.equal((await station.get<unknown[]>("/vehicles/second/commands")).length, 1);
  assert.deepEqual(await station.get("/vehicles/first/commands"), []);

  await kill(second);
  await operator.sees(page.getByRole("alert"), "Vehicle link lost");
  assert.equal(await page.getByLabel("Vehicle", { exact: true }).inputValue(), "second");
  await page.getByLabel("Vehicle", { exact: true }).selectOption("first");
  await page.locator(".status-bar:not(.stale)").waitFor();
  operator.assertClean();
});
