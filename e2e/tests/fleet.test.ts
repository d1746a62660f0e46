import assert from "node:assert/strict";
import { test } from "node:test";
import { box, setUp } from "../support/operator";
import { until } from "../support/wait";

interface Sighting {
  place: { lat: number; lon: number };
  object_name: string;
  picture_url: string;
  verdict: string;
}

test("a fleet is watched and stopped, its sighting is confirmed, and a new search is planned and joined", async (t) => {
  const { station, operator } = await setUp(t, ["demo", "--no-open", "--vehicles", "3"]);
  const { page } = operator;
  const accepted = (label: string, count: number) =>
    operator.sees(page.locator(".order-notice"), `${label}: accepted by ${count}.`);
  const painted = (colour: string) =>
    until(`${colour} shows`, async () => (await operator.pixelsColoured(colour)) > 300);
  const vehicles = () => station.get<{ name: string; mission: string }[]>("/vehicles");
  await operator.open();
  await operator.press("Search");
  await operator.sees(page.locator(".roster > li").nth(2), /Searching.*Hears \w/);
  await painted("fleet-2");

  const [{ mission }, , third] = await vehicles();
  const sightings = () => station.get<Sighting[]>(`/missions/${mission}/sightings`);
  const sighting = await until("an object is seen", async () => (await sightings())[0]);
  await operator.press("Emergency stop all");
  await accepted("Emergency stop all", 3);
  await operator.sees(page.locator(".remark.latched"), "3 vehicles");
  await operator.press("Release all…");
  await operator.press("Release all");
  await accepted("Release stop", 3);

  const [right, down] = await operator.spotOf(sighting.place);
  await operator.click([right, down - 36]);
  await operator.press("Confirm");
  await until("the verdict is stored", async () => (await sightings()).some((it) => it.verdict === "confirmed"));
  await page.keyboard.press("Escape");

  await operator.press("Sightings");
  const card = page.locator(".sightings > li").first();
  await card.getByRole("button", { name: "Reject" }).click();
  await until("the verdict is changed", async () => (await sightings())[0].verdict === "rejected");
  await card.getByRole("button", { name: "Frame" }).click();
  await operator.press("Enlarge");
  await operator.press("Crop an object");
  const picture = await page.locator(".crop .picture").boundingBox();
  assert.ok(picture);
  await page.mouse.move(picture.x + 0.8 * picture.width, picture.y + 0.8 * picture.height);
  await page.mouse.down();
  await page.mouse.move(picture.x + 0.2 * picture.width, picture.y + 0.2 * picture.height, { steps: 2 });
  await page.mouse.up();
  await page.getByRole("dialog").getByLabel("New object's name").fill("Cropped");
  await operator.press("Save view");
  await page.getByLabel("Look for Cropped").waitFor();
  await operator.press("Look through its frames");
  const isCropped = (it: Sighting) => it.object_name === "Cropped";
  await until("the crop is found in the stored frames", async () => (await sightings()).some(isCropped));

  const name = '<b class="injected">Crate</b>';
  const upload = (buffer: Buffer) =>
    page.getByLabel("Pictures of the object").setInputFiles({ name: "crate.jpg", mimeType: "image/jpeg", buffer });
  await page.getByLabel("New object's name").fill(name);
  await upload(Buffer.from("no picture"));
  await operator.sees(page.getByRole("alert"), /crate\.jpg: /i);
  await upload(Buffer.from(await (await fetch(station.url + sighting.picture_url)).arrayBuffer()));
  await page.getByLabel(`Look for ${name}`).waitFor();
  await operator.press("From camera");
  await page.getByLabel("A view of").selectOption({ label: name });
  await operator.press("Save view");
  await page
    .locator(".objects > li", { has: page.getByLabel(`Look for ${name}`) })
    .locator("img")
    .nth(1)
    .waitFor();
  assert.equal(await page.locator(".injected").count(), 0);
  await operator.press("All vehicles");
  await accepted("Look for objects", 3);

  await operator.press("Fleet");
  await operator.press("Plan a search");
  await page.getByLabel(third.name, { exact: true }).uncheck();
  await operator.draw("Draw area", box(-470, -380, 440, 370));
  await until("two tours are listed", async () => (await page.locator(".shares li").count()) === 2);
  await operator.press("Send and start");
  await accepted("Start search", 2);
  // The two still hear the third, which makes it no member.
  await operator.sees(page.locator(".roster > li").first(), new RegExp(`Hears.*${third.name}`));
  await operator.sees(page.locator(".panel h2"), "2 vehicles of this search");
  await operator.press("Join the search");
  await accepted("Join search", 1);
  await until("all are in one new mission", async () => {
    const missions = new Set((await vehicles()).map((vehicle) => vehicle.mission));
    return missions.size === 1 && !missions.has(mission);
  });
  operator.assertClean(/\/views$/);
});
