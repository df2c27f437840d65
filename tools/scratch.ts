import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

/** Runs a job with a temporary folder, and removes the folder after it. */
export function inScratchFolder<T>(job: (folder: string) => T): T {
  const folder = mkdtempSync(join(tmpdir(), "thinlink-"));
  try {
    return job(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
