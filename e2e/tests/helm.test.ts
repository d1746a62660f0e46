import assert from "node:assert/strict";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import type { Route } from "playwright-core";
import { setUp } from "../support/operator";
import type { LatLon } from "../support/station";
import { until } from "../support/wait";

interface Stick {
  ahead: number;
  turn: number;
}

interface Boat {
  telemetry: { mode: string; speed_m_s: number; home: LatLon; failsafes?: { link_lost_s: number } };
}

/** Long enough for a held stick to be sent three times. */
const QUIET_MS = 500;

const MOCK_GAMEPAD = `
  window.pad = { mapping: "standard", axes: [0, 0, 0, 0], buttons: [{ pressed: false }, { pressed: false }] };
  navigator.getGamepads = () => [null, window.pad];`;

test("an operator drives the demo's boat, stops it and sets its failsafes", async (t) => {
  const { station, operator } = await setUp(t, ["demo", "--no-open", "--time-scale", "4"]);
  const { page } = operator;
  const [pad, helm, notice] = [".drive-pad", ".helm-bar", ".command-notice"].map((name) => page.locator(name));
  const boat = async () => (await station.get<Boat[]>("/vehicles"))[0].telemetry;
  const underWay = () => until("the boat is under way", async () => (await boat()).speed_m_s > 1);
  const adrift = () => until("the boat only drifts", async () => (await boat()).speed_m_s < 0.5);
  const sticks: Stick[] = [];
  let attendances = 0;
  page.on("request", (request) => {
    if (request.url().endsWith("/stick")) sticks.push(request.postDataJSON());
    if (request.url().endsWith("/attendance")) attendances++;
  });
  const sends = (ahead: number, turn: number) =>
    until(`the stick is ${ahead}, ${turn}`, () => sticks.at(-1)?.ahead === ahead && sticks.at(-1)?.turn === turn);
  const sendsNothing = async () => {
    const count = sticks.length;
    await sleep(QUIET_MS);
    assert.deepEqual(sticks.slice(count), []);
  };
  const drive = async () => {
    await operator.command("Drive", "Manual", "Drive by hand");
    await pad.waitFor();
  };
  await page.addInitScript(MOCK_GAMEPAD);
  await operator.open();
  await operator.press("Checks 6/7");
  await operator.sees(page.locator(".checklist .warning"), "operator gone");

  await t.test("keys drive only after Drive, and only while they are held", async () => {
    await page.keyboard.press("w");
    await drive();
    assert.deepEqual(sticks, []);
    await adrift();
    await operator.press("100%");
    await page.keyboard.down("w");
    await underWay();
    await page.keyboard.down("ArrowLeft");
    await sends(1, -1);
    await page.keyboard.up("ArrowLeft");
    await sends(1, 0);
    await page.evaluate("dispatchEvent(new Event('blur'))");
    await sends(0, 0);
    await sendsNothing();
    await page.keyboard.up("w");
  });

  await t.test("a slow station gets one stick at a time, and then the release", async () => {
    const waiting: Route[] = [];
    await page.route("**/stick", (route) => waiting.push(route), { times: 1 });
    await operator.button("Astern").hover();
    await page.mouse.down();
    await sends(-1, 0);
    await page.mouse.up();
    await sendsNothing();
    await (await until("the stick is held up", () => waiting[0])).continue();
    await sends(0, 0);
  });

  await t.test("typing drives nothing, and sets the failsafes", async () => {
    const field = page.getByLabel("Link lost for");
    await field.fill("");
    const count = sticks.length;
    await field.pressSequentially("waSd");
    await operator.sees(page.getByRole("alert"), "“Link lost for” needs a number");
    assert.equal(sticks.length, count);
    await field.fill("45");
    await page.getByLabel("With no operator").selectOption("Hold position");
    await operator.press("Set failsafes");
    await operator.sees(page.locator(".checklist li"), /All failsafes on\s*OK/);
    await operator.sees(page.locator(".failsafes"), "As on board");
    assert.equal((await boat()).failsafes?.link_lost_s, 45);
  });

  await t.test("a reload with a key held stops the thrust", async () => {
    await pad.focus();
    await page.keyboard.down("w");
    await underWay();
    // No parting word gets through, so the vehicle's own timer has to do it.
    await page.evaluate("window.fetch = () => new Promise(() => {}); undefined");
    await page.reload();
    await page.keyboard.down("w");
    await adrift();
    assert.equal((await boat()).mode, "manual");
    assert.equal(await pad.count(), 0);
    await page.keyboard.up("w");
  });

  await t.test("a gamepad drives once it has rested, and its B button latches the stop", async () => {
    await page.evaluate("pad.axes = [0, -1, 0, 0]");
    const count = sticks.length;
    await drive();
    await operator.sees(pad, "Gamepad ready");
    await page.evaluate("pad.axes = [0.1, -0.1, 0, 0]");
    await sleep(QUIET_MS);
    assert.equal(sticks.length, count);
    await page.evaluate("pad.axes = [0.1, -1, 0, 0]");
    await sends(1, 0);
    await underWay();
    await page.evaluate("pad.buttons[1].pressed = true");
    await operator.sees(helm, "Emergency stop latched");
    await sends(0, 0);
  });

  await t.test("the latch refuses a start until it is deliberately released", async () => {
    await operator.sees(page.getByRole("list", { name: "Checklist" }), /Emergency stop released\s*No start/);
    await operator.button("Release…").dblclick();
    await operator.press("Resume");
    await operator.sees(notice, "Resume: refused");
    await operator.press("Release…");
    await operator.command("Release stop", "Stopped");
    await helm.waitFor({ state: "detached" });
    await operator.command("Resume", "Surveying");
    await operator.command("Emergency stop", "Stopped");
    await operator.sees(helm, "Emergency stop latched");
  });

  await t.test("home is set on the map", async () => {
    const { home } = await boat();
    await operator.press("Set on map");
    await operator.click([20, 20]);
    await operator.sees(notice, "Set home: accepted");
    await until("home has moved", async () => (await boat()).home.lat !== home.lat);
  });

  await t.test("attendance goes on with the page's timers stopped", async () => {
    await page.evaluate("for (let id = setTimeout(() => {}); id > 0; id--) clearTimeout(id)");
    const count = attendances;
    await until("the station hears that an operator is here", () => attendances > count);
  });
  operator.assertClean();
});
