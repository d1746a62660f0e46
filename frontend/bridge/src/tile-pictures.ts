const PATIENCE_MS = 60_000;
/** A few screenfuls: 96 MiB at the most. */
const MOST_KEPT = 384;

/** By ETag, the least recently used first. */
const decoded = new Map<string, ImageBitmap>();

/** One of the station's tiles. An unchanged one costs only a check of its ETag, and is the same object as before. */
export async function tilePicture(url: string, dropped: AbortSignal): Promise<ImageBitmap> {
  const signal = AbortSignal.any([dropped, AbortSignal.timeout(PATIENCE_MS)]);
  const response = await fetch(url, { cache: "no-cache", priority: "low", signal });
  if (!response.ok) throw new Error(`The station answered ${response.status} for a map tile.`);
  const [tag, bytes] = [response.headers.get("etag"), await response.blob()];
  if (!tag) return createImageBitmap(bytes);
  const picture = decoded.get(tag) ?? (await createImageBitmap(bytes));
  decoded.delete(tag);
  decoded.set(tag, picture);
  const [oldest] = decoded.keys();
  if (oldest && decoded.size > MOST_KEPT) decoded.delete(oldest);
  return picture;
}
