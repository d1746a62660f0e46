import assert from "node:assert/strict";
import { once } from "node:events";
import { type AddressInfo, createServer, type Socket } from "node:net";
import { type TestContext, test } from "node:test";
import { setUp } from "../support/operator";

/** A device on loopback that repeats what `say` gives, until it is unplugged. */
async function device(t: TestContext, say: () => Buffer): Promise<{ port: string; unplug: () => void }> {
  const sockets: Socket[] = [];
  const server = createServer((socket) => sockets.push(socket.resume().on("error", () => socket.destroy())));
  await once(server.listen(0, "127.0.0.1"), "listening");
  const timer = setInterval(() => sockets.at(-1)?.write(say()), 50);
  const unplug = () => {
    clearInterval(timer);
    server.close();
    for (const socket of sockets) socket.destroy();
  };
  t.after(unplug);
  return {
    port: `tcp://127.0.0.1:${(server.address() as AddressInfo).port}`,
    unplug,
  };
}

function ibusFrame(switchUs: number): Buffer {
  const frame = Buffer.from([0x20, 0x40, ...Array(30).fill(0)]);
  for (let channel = 1; channel <= 14; channel++) frame.writeUInt16LE(channel === 5 ? switchUs : 1500, 2 * channel);
  frame.writeUInt16LE(0xffff - frame.reduce((sum, byte) => sum + byte), 30);
  return frame;
}

test("a real boat's devices are listed, and the operator sees the transmitter take over and a plug come out", async (t) => {
  const { station, operator } = await setUp(t);
  const { page } = operator;
  let switchUs = 1000;
  const bus = await device(t, () => Buffer.from("$GPGLL,4830.000,N,00415.000,W\r\n$HEHDT,45.0,T\r\n"));
  const motors = await device(t, () => Buffer.alloc(0));
  const receiver = await device(t, () => ibusFrame(switchUs));
  await station.addAgent(
    "boat",
    `[driver]
    kind = "hardware"
    hull = { length_m = 1.2, cruise_speed_m_s = 1, max_speed_m_s = 2, turn_radius_m = 2 }
    sensors."<b>gps</b>" = { protocol = "nmea", port = "${bus.port}" }
    motors = { protocol = "sabertooth", port = "${motors.port}" }
    rc = { protocol = "ibus", port = "${receiver.port}" }`,
  );
  await operator.open();
  await operator.press("Safety");
  const devices = page.getByRole("list", { name: "Devices" });
  await operator.sees(devices, /<b>gps<\/b>\s*OK\s*motors\s*OK\s*rc\s*OK/);

  switchUs = 2000;
  await operator.sees(page.locator(".helm-bar"), /hand-held transmitter/);
  motors.unplug();
  await operator.sees(devices, /motors\s*Fault\s*It cannot open tcp/);
  await operator.sees(page.getByRole("list", { name: "Checklist" }), /Every device working\s*No start/);
  assert.equal((await station.vehicle("boat"))?.telemetry?.mode, "manual");
  operator.assertClean();
});
