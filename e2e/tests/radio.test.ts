import assert from "node:assert/strict";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { type AddressInfo, connect, createServer, type Socket } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { type TestContext, test } from "node:test";
import { setUp } from "../support/operator";
import { until } from "../support/wait";

const KEY = "the key of the test's radios";

/** A server on loopback that ends with the test. `sockets` are those that are open. */
async function listen(t: TestContext, serve: (socket: Socket, sockets: Set<Socket>) => void) {
  const sockets = new Set<Socket>();
  const server = createServer({ noDelay: true }, (socket) => {
    sockets.add(socket);
    socket.on("error", () => {}).on("close", () => sockets.delete(socket));
    serve(socket, sockets);
  }).listen(0, "127.0.0.1");
  const hangUp = () => {
    for (const socket of sockets) socket.destroy();
  };
  t.after(() => {
    server.close();
    hangUp();
  });
  await once(server, "listening");
  return { address: `127.0.0.1:${(server.address() as AddressInfo).port}`, hangUp };
}

test("an operator goes on by radio when the websocket is cut, and is told what is missing", async (t) => {
  const air = await listen(t, (speaker, radios) =>
    speaker.on("data", (bytes) => {
      for (const radio of radios) if (radio !== speaker) radio.write(bytes);
    }),
  );
  const folder = mkdtempSync(join(tmpdir(), "leadline-radio-"));
  t.after(() => rmSync(folder, { recursive: true }));
  writeFileSync(join(folder, "key"), KEY);
  const port = `tcp://${air.address}`;
  const { station, operator } = await setUp(t, ["serve", "--radio", port, "--radio-key-file", join(folder, "key")]);
  const { page } = operator;

  const url = station.url;
  let isCut = false;
  const wifi = await listen(t, (socket) => {
    if (isCut) return socket.destroy();
    const onward = connect(Number(new URL(url).port), "127.0.0.1").on("error", () => {});
    socket.pipe(onward).pipe(socket);
    return socket.on("close", () => onward.destroy());
  });
  station.url = `http://${wifi.address}`;
  await station.addVehicle("boat", "Boat", `[radio]\nport = "${port}"\nkey = "${KEY}"`);
  station.url = url;
  await operator.open();
  await operator.startSurvey("Reef");

  isCut = true;
  wifi.hangUp();
  const link = page.locator('[data-readout="Link age"]');
  await operator.sees(link, "Radio only");
  await operator.sees(page.locator(".notice"), /On the radio.*No camera, driving by hand/);
  assert.ok(await operator.button("Drive").isDisabled());
  const position = async () => (await station.vehicle("boat"))?.telemetry?.position;
  const before = await position();
  await until("the position moves", async () => (await position())?.lat !== before?.lat);
  await operator.command("Pause", "Paused");
  await operator.command("Resume", "Surveying");

  isCut = false;
  await operator.sees(link, "Link age");
  assert.ok(await operator.button("Drive").isEnabled());
  operator.assertClean();
});
