import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import type { Page } from "playwright-core";
import { setUp } from "../support/operator";
import type { LatLon } from "../support/station";

/** Metres east and north of the boat. */
type Offset = [number, number];

function square(east: number, north: number, side: number): Offset[] {
  return [
    [east, north],
    [east + side, north],
    [east + side, north + side],
    [east, north + side],
  ];
}

function placeOf(from: LatLon, [east, north]: Offset): LatLon {
  return { lat: from.lat + north / 111_000, lon: from.lon + east / (111_000 * Math.cos((from.lat * Math.PI) / 180)) };
}

function harbourKml(boat: LatLon): string {
  const coordinates = (offsets: Offset[]) => {
    const tuples = offsets.map((offset) => placeOf(boat, offset)).map(({ lat, lon }) => `${lon},${lat}`);
    return `<coordinates>${tuples.join(" ")}</coordinates>`;
  };
  const polygon = (name: string, ring: Offset[]) =>
    `<Placemark><name>${name}</name><Polygon><outerBoundaryIs><LinearRing>${coordinates(ring)}</LinearRing></outerBoundaryIs></Polygon></Placemark>`;
  const berths = [1, 2, 3, 4, 5, 6].map((number) => polygon(`Berth ${number}`, square(-80 + 20 * number, 45, 12)));
  const patrol = `<LineString>${coordinates(square(-20, -20, 40))}</LineString>`;
  return `<kml>${polygon("Basin", square(-30, -30, 60))}${polygon("&lt;b>Wreck", square(5, 5, 8))}${berths.join("")}
    ${polygon("Harbour limit", square(-90, -90, 180))}<Placemark><name>Patrol</name>${patrol}</Placemark></kml>`;
}

async function drop(page: Page, name: string, text: string): Promise<void> {
  const dataTransfer = await page.evaluateHandle(
    ([name, text]) => {
      const files = new DataTransfer();
      files.items.add(new File([text], name));
      return files;
    },
    [name, text],
  );
  await page.dispatchEvent(".map", "drop", { dataTransfer });
}

test("shapes of a dropped file are picked as area, zone, route and fence, then flown and exported", async (t) => {
  const { station, operator } = await setUp(t);
  const { page } = operator;
  const [picker, size] = [page.locator(".shape-picker"), page.locator(".area-size")];
  const use = async (name: string, purpose: string) => {
    await page.getByLabel("Filter").fill(name);
    await picker.getByRole("checkbox", { name }).check();
    await page.getByLabel("Use as").selectOption({ label: purpose });
    await operator.press("Use");
  };
  const save = async (button: string, label: string) => {
    await page.getByLabel("File format").selectOption({ label });
    const [download] = await Promise.all([page.waitForEvent("download"), operator.press(button)]);
    return { name: download.suggestedFilename(), text: readFileSync(await download.path(), "utf8") };
  };
  await station.addVehicle("boat", "Boat");
  const boat = (await station.vehicle("boat"))?.telemetry?.position;
  assert.ok(boat);
  await operator.open();

  await drop(page, "harbour.kml", harbourKml(boat));
  await operator.sees(picker, "0 of 10 shapes ticked");
  await operator.sees(picker.locator("li"), /Basin\s*area · 36\d\d m² · 4 corners/);
  await use("Basin", "Area to survey");
  await use("<b>Wreck", "Keep-out zone");
  await operator.sees(size, "1 keep-out zone");
  await operator.press("Undo");
  await operator.sees(size, /0 holes\. $/);
  await use("<b>Wreck", "Keep-out zone");
  await use("Patrol", "Route to fly");

  await page.reload();
  await operator.sees(size, "1 keep-out zone");
  await operator.sees(operator.readout("Waypoints"), /^4$/);
  const mission = await save("Download", "QGC .plan");
  const zones: { inclusion: boolean }[] = JSON.parse(mission.text).geoFence.polygons;
  assert.deepEqual([mission.name, ...zones.map((zone) => zone.inclusion)], ["Basin.plan", true, false]);
  assert.match((await save("Download", ".waypoints")).text, /^QGC WPL 110/);
  await operator.sees(page.locator(".plan-result"), "holds only the route");

  await use("Harbour limit", "The program's fence");
  await operator.sees(page.locator(".program"), "fence_1");
  await operator.press("Plan");
  await operator.press("Send plan");
  assert.equal((await station.heldPlan("boat")).waypoints.length, 4);
  await operator.command("Start", "Surveying");

  await operator.press("Missions");
  await page.getByRole("button", { name: "Export" }).first().click();
  assert.match((await save("Save track", "GPX")).text, /<trkpt lat=/);
  operator.assertClean();
});
