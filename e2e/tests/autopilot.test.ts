import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { dirname, join } from "node:path";
import { test } from "node:test";
import { setUp } from "../support/operator";
import { AGENT_BIN, kill, ROOT } from "../support/station";

const FOLDER = process.platform === "win32" ? "Scripts" : "bin";
const PYTHON = join(dirname(AGENT_BIN), "..", "python", FOLDER, "python");

test("an operator takes an autopilot's helm, arms it after a question, hands it over and stops it", async (t) => {
  const { station, operator } = await setUp(t);
  const boat = spawn(PYTHON, [join(ROOT, "vehicle-agent/tests/judges/boat.py")]);
  t.after(() => kill(boat));
  const port = Number.parseInt(String((await once(boat.stdout, "data"))[0]), 10);
  await station.addAgent("boat", `[driver]\nkind = "mavlink"\nport = "udp://127.0.0.1:${port}"`);
  const { page } = operator;
  await operator.open();
  await operator.sees(operator.readout("Mode"), "MANUAL");

  await operator.press("Return home");
  await operator.sees(page.locator(".command-notice"), "Take the helm and arm it first");
  await operator.press("Take the helm");
  await operator.sees(operator.readout("Helm"), "Leadline");
  await operator.press("Arm…");
  await operator.sees(page.locator(".autopilot .question"), "in HOLD. Is everyone clear?");
  assert.equal(await operator.readout("Motors").innerText(), "Disarmed");
  await operator.press("Arm now");
  await operator.sees(operator.readout("Motors"), /^Armed/);
  await operator.sees(page.locator(".autopilot .log"), "The autopilot is armed.");
  await operator.press("Return home");
  await operator.sees(operator.readout("Mode"), "GUIDED");

  await page.getByLabel("Hand over in").selectOption({ label: "LOITER" });
  await operator.press("Set mode");
  await operator.sees(operator.readout("Mode"), "LOITER");
  await operator.sees(page.locator(".helm-bar"), "The autopilot has the helm.");
  await operator.press("Stop");
  await operator.sees(operator.readout("Mode"), "HOLD");
  await operator.press("Take it back");
  await operator.sees(operator.readout("State"), "Stopped");
});
