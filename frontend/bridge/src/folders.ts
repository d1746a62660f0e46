/** As deep as the station takes. */
const MOST_DEPTH = 16;

/** Every file of a drop that holds a folder, each with its path. Undefined if it holds none. */
export function filesInFolders(drop: DataTransfer): Promise<File[]> | undefined {
  const entries = Array.from(drop.items, (item) => item.webkitGetAsEntry()).filter((entry) => entry !== null);
  if (!entries.some((entry) => entry.isDirectory)) return undefined;
  return Promise.all(entries.map((entry) => walk(entry, MOST_DEPTH))).then((lists) => lists.flat());
}

async function walk(entry: FileSystemEntry, depth: number): Promise<File[]> {
  if (entry.isFile) {
    const file = await new Promise<File>((done, fail) => (entry as FileSystemFileEntry).file(done, fail));
    return [Object.defineProperty(file, "webkitRelativePath", { value: entry.fullPath.slice(1) })];
  }
  const reader = (entry as FileSystemDirectoryEntry).createReader();
  const lists: File[][] = [];
  // A folder is handed over a hundred entries at a time.
  while (depth > 0) {
    const some = await new Promise<FileSystemEntry[]>((done, fail) => reader.readEntries(done, fail));
    if (some.length === 0) break;
    lists.push(...(await Promise.all(some.map((inner) => walk(inner, depth - 1)))));
  }
  return lists.flat();
}
