import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import { setUp } from "../support/operator";
import { until } from "../support/wait";

/** Twenty seconds of video going north over a pattern, a log of it by a clock an hour behind, and a bad picture. */
function writeSurvey(folder: string): void {
  mkdirSync(folder);
  const seabed = "mandelbrot=size=320x1600:start_scale=0.3,trim=end_frame=1,loop=100:1,setpts=N/5/TB,fps=5";
  const source = ["-f", "lavfi", "-i", `${seabed},crop=320:240:0:1300-60*t`];
  const begun = ["-metadata", "creation_time=2024-05-13T13:00:00Z"];
  execFileSync("ffmpeg", ["-v", "error", ...source, ...begun, "-t", "20", join(folder, "dive.mp4")]);
  const rows = ["Time;Latitude;Longitude", "13.05.2024 12:00:00;29,5;34,9", "13.05.2024 12:00:20;29,500078;34,9"];
  writeFileSync(join(folder, "track.csv"), rows.join("\r\n"));
  writeFileSync(join(folder, "broken.jpg"), "not a picture");
}

test("a folder with a video and a log becomes a mission with a mosaic, once its clock is put right", async (t) => {
  const { station, operator } = await setUp(t);
  const { page } = operator;
  const folder = mkdtempSync(join(tmpdir(), "leadline-import-"));
  t.after(() => rmSync(folder, { recursive: true }));
  writeSurvey(join(folder, "Reef dive"));
  await page.goto(station.url);
  await operator.press("Missions");
  const section = page.locator(".import");
  const choose = () => page.getByLabel("Folder of a survey").setInputFiles(join(folder, "Reef dive"));

  await choose();
  await operator.sees(section, "1 picture, 1 video, 1 log");
  await operator.press("Import");
  await operator.sees(section.getByRole("alert"), "A clock offset of -3600 s");
  assert.equal(await page.locator(".missions li").count(), 0);

  await page.getByLabel("Clock offset").fill("-3600");
  await page.reload();
  await choose();
  assert.equal(await page.getByLabel("Clock offset").inputValue(), "-3600");
  await operator.press("Import");
  await operator.sees(page.locator(".missions .replayed"), /Reef dive.*2024-05-13 12:00 UTC.*20 frames/);
  await operator.sees(section, "broken.jpg was left out");
  await until("the mosaic is drawn", async () => (await operator.painted("mosaic")).colours > 200);
  operator.assertClean();
});
