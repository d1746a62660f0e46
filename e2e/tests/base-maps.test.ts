import assert from "node:assert/strict";
import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import { test } from "node:test";
import { type Operator, setUp } from "../support/operator";
import { ROOT } from "../support/station";
import { until } from "../support/wait";

/** What the base maps have painted in the middle of the map. */
function middleColour({ page }: Operator): Promise<number[]> {
  return page.evaluate(() => {
    const canvas = Array.from(document.querySelectorAll<HTMLCanvasElement>(".layer-base canvas")).at(-1);
    return Array.from(canvas?.getContext("2d")?.getImageData(canvas.width / 2, canvas.height / 2, 1, 1).data ?? []);
  });
}

async function shows(operator: Operator, colour: number[]): Promise<void> {
  await until(`the base map shows ${colour}`, async () => {
    const found = await middleColour(operator);
    return colour.every((level, part) => Math.abs(found[part] - level) < 8);
  });
}

test("a chart lies in its place at any zoom, and a tile URL's tiles outlast its server", async (t) => {
  const { station, operator } = await setUp(t);
  const { page } = operator;
  const list = page.getByRole("list", { name: "Base maps" });
  await station.addVehicle("boat", "Boat");
  await operator.open();
  await operator.press("Layers");
  const samples = ["expected.csv", "rgb-plain.tif"].map((name) => join(ROOT, "crates/formats/samples/geotiff", name));
  await page.getByLabel("Chart files").setInputFiles(samples);
  await operator.sees(page.getByRole("alert"), "expected.csv: it is neither an MBTiles file nor a GeoTIFF");
  await operator.sees(list, "GeoTIFF, to level 16");
  await until("the chart comes into view", async () => (await middleColour(operator))[2] === 90);
  await page.getByLabel("Centre the map on").fill("43°32.52589'S 147°17.05943'E");
  await operator.press("Centre");
  await page.locator(".map").hover();
  for (let turn = 0; turn < 12; turn++) {
    await page.mouse.wheel(0, -600);
    await page.waitForTimeout(300);
  }
  await operator.sees(page.locator(".ol-scale-line"), /\d [cm]m/);
  await shows(operator, [23, 29, 90, 255]);
  await list.getByRole("checkbox").uncheck();
  await until("the chart is hidden", async () => (await middleColour(operator)).length === 0);

  const picture = await page.evaluate(() => {
    const context = Object.assign(document.createElement("canvas"), { width: 256, height: 256 }).getContext("2d");
    Object.assign(context ?? {}, { fillStyle: "rgb(10 150 200)" });
    context?.fillRect(0, 0, 256, 256);
    return context?.canvas.toDataURL().split(",")[1] ?? "";
  });
  const server = createServer((_, response) => response.end(Buffer.from(picture, "base64"))).listen(0, "127.0.0.1");
  t.after(() => server.close());
  await once(server, "listening");
  await operator.open();
  await operator.press("Tile URL");
  await page.getByLabel("URL").fill(`http://127.0.0.1:${(server.address() as AddressInfo).port}/{z}/{x}/{y}`);
  await page.getByLabel("Attribution").fill("© <b>Port</b> office");
  await page.getByLabel("Its terms allow me to keep its tiles").check();
  await operator.press("Add tile URL");
  await shows(operator, [10, 150, 200, 255]);
  server.close().closeAllConnections();
  await (await page.context().newCDPSession(page)).send("Network.clearBrowserCache");
  await operator.open();
  await shows(operator, [10, 150, 200, 255]);
  await operator.sees(page.locator(".attribution"), "© Port office");
  assert.equal(await list.getByRole("checkbox").first().isChecked(), false);
  operator.assertClean(/status of 422.*expected\.csv/);
});

test("a target, home, an area and its start can be typed, and positions shown in another format", async (t) => {
  const { station, operator } = await setUp(t);
  const { page } = operator;
  const notice = page.locator(".command-notice");
  await station.addVehicle("boat", "Boat");
  await operator.open();
  const boat = (await station.vehicle("boat"))?.telemetry?.position;
  assert.ok(boat);
  const at = (north: number, east: number) => [boat.lat + north * 1e-4, boat.lon + east * 1e-4];
  const enter = async (label: string, text: string) => {
    await page.getByLabel(label).fill(text);
    await page.keyboard.press("Enter");
  };

  await operator.press("Go to");
  await operator.press("Type");
  await enter("Position to go to", at(1, 0).reverse().join(", "));
  await operator.sees(page.locator(".typed"), "look swapped");
  await page.getByLabel("Position to go to").fill(at(1, 0).join("; ").replaceAll(".", ","));
  await operator.sees(page.locator(".typed"), /1\d\.\d\d m · \d{3}° from the vehicle/);
  await operator.press("Go");
  await operator.sees(notice, "Go to: accepted");

  await operator.press("Layers");
  await page.getByLabel("Show positions in").selectOption("Degrees and minutes");
  await operator.open();
  await operator.press("Safety");
  await operator.press("Type it");
  await enter("Position of home", at(0, 1).join(" "));
  const minutes = ((Math.abs(at(0, 1)[1]) % 1) * 60).toFixed(6);
  await operator.sees(page.locator(".home"), `${minutes}′`);

  await operator.press("Plan");
  await operator.press("Draw area");
  await operator.press("Type");
  for (const corner of [at(-2, -2), at(-2, 2), at(2, 2), at(2, -2)]) await enter("Next corner", corner.join(" "));
  await operator.press("Finish");
  await operator.press("Fit");
  await operator.click(await operator.spotOf({ lat: at(2, 2)[0], lon: at(2, 2)[1] }));
  await enter("This corner", at(3, 3).join(" "));
  await page.getByLabel("Line spacing").fill("10");
  await page.getByText("More options").click();
  await page.getByLabel("Start at").fill(at(-1, 1).join(" "));
  await operator.press("Send plan");
  const { area, waypoints } = await station.heldPlan("boat");
  const isAt = ({ lat, lon }: typeof boat, [north, east]: number[]) => Math.hypot(lat - north, lon - east) < 1e-7;
  assert.ok(area.polygons[0].outline.some((corner) => isAt(corner, at(3, 3))));
  assert.ok(isAt(waypoints[0], at(-1, 1)));
  operator.assertClean();
});
