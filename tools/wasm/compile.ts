// Compiles the core for a preset, and links it.
import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import asc from "assemblyscript/asc";
import { describedValues, emitTable, NAMES_SECTION, TABLE_PATH } from "../language/index.js";
import type { Preset } from "../presets.js";
import { projectPath, ROOT } from "../project.js";
import { postLink } from "./post-link.js";

function leb128(value: number): number[] {
  return value < 0x80 ? [value] : [(value & 0x7f) | 0x80, ...leb128(value >> 7)];
}

function customSection(name: string, text: string): Buffer {
  const body = Buffer.concat([Buffer.from(leb128(name.length)), Buffer.from(name), Buffer.from(text)]);
  return Buffer.concat([Buffer.of(0, ...leb128(body.length)), body]);
}

/** The compiler tries several paths for an import, and takes null for one that does not exist. */
function sourceAt(path: string): string | null {
  try {
    return readFileSync(path, "utf8");
  } catch {
    return null;
  }
}

/** Changes a file's text before the compiler reads it. */
export type Rewrite = (path: string, text: string) => string;

/** The module keeps its function names, which C and profilers show; `stripNames` makes the blob. */
export async function compileCore({ name, values, descriptions = [] }: Preset, rewrite?: Rewrite): Promise<Uint8Array> {
  const isDescribed = descriptions.length > 0;
  const constants = { ...values, ...(isDescribed ? describedValues(descriptions) : {}) };
  const defines = Object.entries(constants).flatMap(([key, value]) => ["--use", `TL_${key}=${value}`]);
  let binary: Uint8Array | undefined;
  const { error, stderr } = await asc.main(
    ["--baseDir", ROOT, "--config", "asconfig.json", "--debug", "--outFile", "core.wasm", ...defines],
    {
      readFile: (file: string, folder: string): string | null => {
        const path = resolve(folder, file);
        const text = isDescribed && path === projectPath(TABLE_PATH) ? emitTable(descriptions) : sourceAt(path);
        return rewrite && text !== null ? rewrite(path, text) : text;
      },
      writeFile: (file: string, contents: Uint8Array | string): void => {
        if (file.endsWith(".wasm") && typeof contents !== "string") binary = contents;
      },
    },
  );
  if (error || !binary) throw new Error(`preset ${name} does not compile:\n${stderr.toString()}`);
  if (!isDescribed) return postLink(binary);
  const names = JSON.stringify(descriptions.map((each) => each.name));
  return Buffer.concat([postLink(binary), customSection(NAMES_SECTION, names)]);
}
