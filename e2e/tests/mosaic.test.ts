import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { test } from "node:test";
import { setUp } from "../support/operator";
import { kill, type LatLon } from "../support/station";
import { until } from "../support/wait";

interface Link {
  from: number;
  to: number;
  ends: [LatLon, LatLon];
  kind: string;
  rejected: boolean;
}

test("an operator works on the mosaic of an ROV's dive", async (t) => {
  const { station, operator } = await setUp(t);
  const { page } = operator;
  const agent = await station.addVehicle("rov", "ROV", "rov = true");
  const mosaic = `/missions/${(await station.vehicle("rov"))?.mission}/mosaic`;
  await page.addInitScript(`{
    const decode = createImageBitmap;
    window.decodes = 0;
    window.createImageBitmap = (...given) => (window.decodes++, decode(...given));
  }`);
  await operator.open();
  await operator.press("Go to");
  await operator.click([300, 0]);
  await operator.press("Mosaic");
  await operator.sees(page.locator(".lock.locked"), /Visual lock.*corrected \d\.\d\d m.*DVL/);
  await operator.sees(operator.readout("Along track"), /^([5-9]|\d\d+)$/);
  await until("the seabed appears", async () => (await operator.painted("mosaic")).pixels);

  await t.test("the lock is unknown once the vehicle's link is lost", async () => {
    await kill(agent);
    await operator.sees(page.locator(".lock.stale"), "Lock unknown");
  });

  await t.test("tiles that did not change are not decoded again", async () => {
    const showMosaic = page.getByRole("checkbox", { name: "Mosaic" });
    const pixels = async () => (await operator.painted("mosaic")).pixels;
    const reload = async () => {
      await showMosaic.uncheck();
      await until("the mosaic goes", async () => (await pixels()) === 0);
      await showMosaic.check();
      await until("the mosaic is back", pixels);
      return page.evaluate<number>("window.decodes");
    };
    await operator.press("Layers");
    await until("a reload decodes nothing", async () => {
      const before = await reload();
      return before > 0 && (await reload()) === before;
    });
    await operator.press("Mosaic");
  });

  await t.test("a measured line has a length and a bearing", async () => {
    await operator.press("Measure");
    await operator.click([0, 0], [200, 0]);
    await operator.sees(page.locator(".notice.measure"), "bearing 090°");
    const metres = async () => Number.parseFloat(await page.locator(".notice.measure strong").innerText());
    const first = await metres();
    await operator.click([200, 100]);
    await operator.sees(page.locator(".notice.measure"), "in 2 legs");
    assert.ok(Math.abs((await metres()) / first - 1.5) < 0.02);
    await operator.press("Done");
  });

  await t.test("a link is forced between two original frames, and deleted", async () => {
    const forced = async () => (await station.get<Link[]>(`${mosaic}/links`)).filter(({ kind }) => kind === "forced");
    const thumbnails = page.locator(".frame-strip li button");
    await operator.click([20, 0]);
    await thumbnails.first().click();
    await operator.sees(page.getByRole("dialog"), /UTC.*DVL.*Altitude\d/);
    await operator.press("Link to another frame");
    await thumbnails.nth(1).click();
    assert.ok(await operator.button("Link them").isDisabled());
    await operator.button("First frame").press("ArrowUp");
    await operator.press("Second frame");
    await operator.press("Link them");
    await operator.sees(page.locator(".link-notice"), "Forced link.");
    assert.deepEqual(
      (await forced()).map((link) => link.rejected),
      [false],
    );
    await operator.press("Delete link");
    await operator.sees(page.locator(".link-notice"), "Forced link, rejected");
    assert.ok((await forced()).every((link) => link.rejected));
    await page.keyboard.press("Escape");
    await page.locator(".link-notice").waitFor({ state: "detached" });
    const links = await station.get<Link[]>(`${mosaic}/links`);
    const chain = links.filter(({ kind }) => kind === "along");
    const along = chain[Math.floor(chain.length / 2)];
    const [from, to] = along.ends;
    const middle = await operator.spotOf({ lat: (from.lat + to.lat) / 2, lon: (from.lon + to.lon) / 2 });
    await until("the page has the links, so that a click takes one", async () => {
      await operator.click(middle);
      await page.waitForTimeout(600);
      return page.locator(".link-notice").isVisible();
    });
    // Where the vehicle lingered, other links lie over this one.
    const names = links.map(({ from, to }) => `Frames ${from} and ${to}\\.`);
    await operator.sees(page.locator(".link-notice"), new RegExp(names.join("|")));
    await page.getByLabel("Show links").uncheck();
  });

  await t.test("it is refined, put back and exported", async () => {
    await operator.press("Refine");
    await operator.sees(page.locator(".refine"), /Refined \d+ frames/);
    await operator.press("Undo");
    await operator.button("Refine").waitFor();
    const [download] = await Promise.all([page.waitForEvent("download"), operator.press("PNG")]);
    assert.equal((await readFile(await download.path())).toString("latin1", 1, 4), "PNG");
  });

  await t.test("another mission's dive is joined, and parted again", async () => {
    const placed = async () => Number(await operator.readout("Placed").innerText());
    const alone = await placed();
    await station.addVehicle("other", "Other", "rov = true");
    await page.locator(".dive input").check();
    await until("its frames are placed", async () => (await placed()) > alone);
    await page.locator(".dive input").click();
    await until("they are gone", async () => (await placed()) === alone);
  });

  await t.test("the depth is under the cursor, and three.js comes only with the 3-D view", async () => {
    await operator.press("Layers");
    await page.getByLabel("Bathymetry").check();
    await operator.pointAt([0, 0]);
    await operator.sees(page.locator(".pointer"), /depth \d+\.\d\d m/);
    await Promise.all([page.waitForResponse("**/relief.js"), operator.press("3-D")]);
    await page.getByLabel("Drape the mosaic").uncheck();
    const picture = () => page.locator(".stage").screenshot();
    const before = await picture();
    await page.locator(".stage").press("ArrowLeft");
    assert.notDeepEqual(await picture(), before);

    await operator.press("3-D");
    await page.evaluate(`{
      const { getContext } = HTMLCanvasElement.prototype;
      HTMLCanvasElement.prototype.getContext = function (kind, options) {
        return kind === "webgl2" ? null : getContext.call(this, kind, options);
      };
    }`);
    await operator.press("3-D");
    await operator.sees(page.locator(".obstacle"), "needs WebGL");
  });
  operator.assertClean();
});
