import { readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

/** This file runs from dist/tools. */
export const ROOT: string = fileURLToPath(new URL("../..", import.meta.url));

export function projectPath(...parts: string[]): string {
  return join(ROOT, ...parts);
}

export function projectText(path: string): string {
  return readFileSync(projectPath(path), "utf8").replaceAll("\r\n", "\n");
}
