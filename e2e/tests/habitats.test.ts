import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { test } from "node:test";
import type { WebSocketRoute } from "playwright-core";
import { box, setUp } from "../support/operator";
import { until } from "../support/wait";

interface Summary {
  settings: { size: number | null };
  frames: { id: number; time_ms: number; mission: string; vehicle: string }[];
  seen_frames: number;
  waiting_frames: number;
}

interface Topic {
  id: number;
  name: string;
  colour: string;
  merged_into: number | null;
}

const clock = (timeMs: number) => new Date(timeMs).toISOString().slice(11, 19);

test("an operator reads the demo's summary and habitats, and sends it exploring", async (t) => {
  const { station, operator } = await setUp(t, ["demo", "--no-open", "--time-scale", "3"]);
  const { page } = operator;
  const mission = `/missions/${(await station.vehicle("boat-1"))?.mission}`;
  const summary = () => station.get<Summary>(`${mission}/summary`);
  const topic = async (id: number) =>
    (await station.get<{ topics: Topic[] }>(`${mission}/habitats`)).topics.find((each) => each.id === id);
  const [card, gallery] = [page.locator(".frame-strip"), page.locator(".gallery button")];
  let live: WebSocketRoute | undefined;
  await page.routeWebSocket(/live$/, (socket) => {
    live = socket;
    socket.connectToServer();
  });
  await operator.open();
  await operator.press("Summary");
  await until("the summary has seen a stretch of reef", async () => (await summary()).seen_frames >= 20);
  await operator.command("Stop", "Stopped");

  await t.test("the summary takes its size, and its pictures lead to their place and time", async () => {
    await page.getByLabel("Summary size").selectOption("Growing");
    await until("it grows", async () => (await summary()).settings.size === null);
    await page.getByLabel("Summary size").selectOption("Keep 4");
    // A drifting boat still takes a picture now and then, so the summary may change at any time.
    await until("the gallery shows the summary made again", async () => {
      const { settings, waiting_frames, frames } = await summary();
      const shown = await gallery.locator("img").evaluateAll((all) => all.map((img) => img.getAttribute("alt")));
      const isWhole = settings.size === 4 && waiting_frames === 0 && frames.length === 4;
      return isWhole && shown.join() === frames.map(({ id }) => `Frame ${id}`).join();
    });
    await gallery.nth(1).click();
    const id = Number((await card.locator("img").getAttribute("alt"))?.replace("Frame ", ""));
    const { time_ms } = await station.get<{ time_ms: number }>(`${mission}/frames/${id}`);
    await operator.sees(card, `Frame ${id} at ${clock(time_ms)} UTC`);
    await until("its outline is on the map", () => operator.pixelsColoured("map-pick"));

    await operator.press("Replay from here");
    await operator.sees(page.locator(".replay-time"), clock(time_ms));
    await operator.sees(page.locator(".history li").first(), clock(time_ms));
    await operator.sees(card, `Frame ${id} at`);
    await operator.press("Back to live");
    await page.keyboard.press("Escape");
    await card.waitFor({ state: "hidden" });
    await page.locator(".surprise .u-over").click();
    await operator.sees(card, /Frame \d+ at/);
  });

  // A short stretch of reef holds no large surprise, so this one event is put among the station's own.
  await t.test("a large surprise raises a notice that leads to its frame", async () => {
    const [{ id, time_ms, mission, vehicle }] = (await summary()).frames;
    const event = {
      id: 1e6,
      time_ms,
      mission,
      vehicle,
      severity: "info",
      code: "surprise",
      message: "New.",
      frame: id,
    };
    live?.send(JSON.stringify({ type: "event", data: event }));
    await operator.sees(page.locator(".surprise-notice"), clock(time_ms));
    await operator.press("Show");
    await operator.sees(card, `Frame ${id} at`);
    await page.locator(".surprise-notice").waitFor({ state: "detached" });
  });

  await t.test("topics are drawn, named, coloured, merged and parted", async () => {
    await operator.press("Habitats");
    await until("the habitats are drawn", async () => (await operator.painted("habitats")).pixels);
    const rows = page.locator(".topics > li");
    await rows.nth(1).locator(".topic").click();
    const [first, second] = await rows.evaluateAll((all) => all.map((row) => Number(row.dataset.topic)));
    await page.getByLabel("Topic name").fill("<b>Rubble</b>");
    await page.reload();
    await operator.press("Save");
    await operator.sees(page.locator(".topic"), "<b>Rubble</b>");
    await page.getByLabel("Colour").fill("#123456");
    await until("the colour is kept", async () => (await topic(second))?.colour === "#123456");
    await page.getByLabel("Show only this on the map").check();
    await operator.sees(page.locator(".habitat-legend"), "Only<b>Rubble</b>");
    await operator.press("Show every topic");

    await page.getByLabel("Merge into").selectOption(String(first));
    await operator.sees(page.locator(".members"), "Includes <b>Rubble</b>");
    assert.equal((await topic(second))?.merged_into, first);
    await operator.press("Unmerge");
    await operator.sees(page.locator(".topic[aria-expanded=true]"), "<b>Rubble</b>");
    assert.equal((await topic(second))?.colour, "#123456");
  });

  await t.test("a patch leads to more like it, and the map is exported", async () => {
    await page.locator(".topics .thumb").first().click();
    await operator.press("More like this");
    await operator.sees(page.locator(".similar .thumb"), /^1 · \d+%/);
    await page.getByRole("checkbox", { name: "Perplexity" }).check();
    await until("the perplexity is drawn", async () => (await operator.painted("perplexity")).pixels);
    const saved = async (button: string) => {
      const [download] = await Promise.all([page.waitForEvent("download"), operator.press(button)]);
      return readFile(await download.path(), "latin1");
    };
    assert.match(await saved("GeoTIFF"), /^II[*+]/);
    assert.match(await saved("Topics CSV"), /<b>Rubble<\/b>/);
  });

  await t.test("a behaviour is sent for a drawn area, and its scores show over the camera", async () => {
    await operator.press("Fit");
    await operator.press("Plan");
    await operator.draw("Draw area", box(-400, -200, 300, 320));
    await page.getByLabel("Behaviour").selectOption("Camera curiosity");
    await page.getByLabel("Duration").fill("-1");
    await operator.sees(page.getByRole("alert"), "cannot be negative");
    await page.getByLabel("Duration").fill("5");
    await operator.press("Send plan");
    await operator.sees(page.locator(".command-notice"), "Send plan: accepted");
    await operator.command("Start", "Exploring");
    await page.locator(".cell-scores .chosen").waitFor();
    assert.equal(await page.locator(".cell-scores i").count(), 32);
    const { behaviour, duration_s, waypoints } = await station.heldPlan("boat-1");
    assert.deepEqual([behaviour, duration_s, waypoints], ["camera_curiosity", 300, []]);
  });
  operator.assertClean();
});
