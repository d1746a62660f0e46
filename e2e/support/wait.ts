import { setTimeout as sleep } from "node:timers/promises";

/** Generous, since the tests share a small machine with the station and the simulator. */
export const PATIENCE_MS = 60_000;

/** Polls until `read` gives something truthy, and returns it. */
export async function until<T>(what: string, read: () => T | Promise<T>): Promise<NonNullable<T>> {
  const deadline = Date.now() + PATIENCE_MS;
  while (Date.now() < deadline) {
    const value = await read();
    if (value) return value;
    await sleep(150);
  }
  throw new Error(`Gave up waiting until ${what}.`);
}
