// Compiling the core takes seconds, so the last few results are kept. Without a writable folder, none are.
import { createHash } from "node:crypto";
import { cpSync, mkdirSync, mkdtempSync, readdirSync, renameSync, rmSync, statSync, utimesSync } from "node:fs";
import { join } from "node:path";
import { folder as cacheFolder } from "../../tools/wasm/cache.js";

const FOLDER = join(cacheFolder(), "objects");
const MOST_ENTRIES = 32;

function attempt(job: () => void): boolean {
  try {
    job();
    return true;
  } catch {
    return false;
  }
}

function copyFiles(names: string[], from: string, to: string): void {
  for (const name of names) cpSync(join(from, name), join(to, name));
}

function keep(names: string[], folder: string, entry: string): void {
  mkdirSync(FOLDER, { recursive: true, mode: 0o700 });
  // Another process may look at any moment, so an entry appears whole.
  const draft = mkdtempSync(join(FOLDER, "draft-"));
  attempt(() => {
    copyFiles(names, folder, draft);
    renameSync(draft, entry);
  });
  const age = (path: string): number => statSync(path).mtimeMs;
  const entries = readdirSync(FOLDER).map((name) => join(FOLDER, name));
  const stale = entries.sort((a, b) => age(b) - age(a)).slice(MOST_ENTRIES);
  for (const path of [draft, ...stale]) rmSync(path, { recursive: true, force: true });
}

/** Puts the files `names` in `folder`: those that the same inputs gave before, or else by calling `make`. */
export function cached(inputs: (string | Uint8Array)[], folder: string, names: string[], make: () => void): void {
  const hash = createHash("sha256");
  for (const input of inputs) hash.update(`${input.length}:`).update(input);
  const entry = join(FOLDER, hash.digest("hex"));
  if (attempt(() => copyFiles(names, entry, folder))) {
    attempt(() => utimesSync(entry, new Date(), new Date()));
    return;
  }
  make();
  attempt(() => keep(names, folder, entry));
}
