// Wasm to C. wasm2c writes the functions; its prelude and its dynamic instance, which expect a
// hosted runtime, give way to boards/runtime/wasm-rt.h.
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { inScratchFolder } from "../scratch.js";
import { annotated } from "./inlining.js";

export interface Translation {
  /** The functions, and `load_image`, which gives a zeroed instance its initial data. */
  code: string;
  globalCount: number;
}

const FUNCTION = /^(?:static )?((?:u32|u64|void) w2c_core_\w+\(w2c_core\* instance[^)]*\)) \{\n([\s\S]*?)^\}$/gm;

function runWasm2c(wasm: Uint8Array): string {
  const wasm2c = join(dirname(createRequire(import.meta.url).resolve("wabt")), "bin", "wasm2c");
  return inScratchFolder((folder) => {
    writeFileSync(join(folder, "core.wasm"), wasm);
    execFileSync(process.execPath, [wasm2c, "core.wasm", "--module-name", "core", "--output", "core.c"], {
      cwd: folder,
    });
    return readFileSync(join(folder, "core.c"), "utf8");
  });
}

/** wasm2c spells `/` and `#` in hexadecimal. Underscores keep the names legible in a debugger. */
function tidyNames(source: string): string {
  return source.replace(/\bw2c_\w+/g, (name) => name.replace(/0x[0-9A-F]{2}/g, "_").replaceAll("assembly_", ""));
}

function imageLoader(source: string, globals: [string, string][]): string {
  const segments = source.match(/^static const u8 data_segment_data_\w+\[\] = \{[^}]*\};$/gm) ?? [];
  const loads = [...source.matchAll(/LOAD_DATA\(instance->w2c_memory, (\d+u), (\w+), (\d+)\);/g)].map(
    ([, at, name, size]) => `  memcpy(instance->memory + ${at}, ${name}, ${size});\n`,
  );
  const values = globals.map(([, value], index) =>
    value === "0u" ? "" : `  instance->globals[${index}] = ${value};\n`,
  );
  // Globals whose first value is not a literal get it from the module's start function.
  const instantiate = /^void wasm2c_core_instantiate[\s\S]*?^\}$/m.exec(source)?.[0] ?? "";
  const start = instantiate.match(/^ {2}w2c_core_\w+\(instance\);\n/gm) ?? [];
  return `${segments.join("\n")}\n\nstatic void load_image(tl_link *instance) {\n${[...loads, ...values, ...start].join("")}}\n`;
}

function retarget(body: string, globalIndex: Map<string, number>): string {
  return body
    .replace(/^#if WASM_RT_USE_SEGUE[\s\S]*?^#endif\n(?: {2}wasm_rt_segue_write_base.*\n#endif\n)?/gm, "")
    .replace(/^ *FUNC_(?:PRO|EPI)LOGUE;\n/gm, "")
    .replace(
      /_default32\(&instance->w2c_memory, \(u64\)\((\w+)\)(?: \+ (\d+u))?/g,
      (_, base, offset) => `(instance, ${base}, ${offset ?? "0u"}`,
    )
    .replace(/(?:&instance->w2c_memory, )+/g, "instance, ")
    .replace(/instance->(w2c_\w+)/g, (whole, name: string) =>
      globalIndex.has(name) ? `instance->globals[${globalIndex.get(name)}]` : whole,
    );
}

export function translate(wasm: Uint8Array, exportNames: string[]): Translation {
  const source = tidyNames(runWasm2c(wasm));
  const initialiser = /static void init_globals[^}]*\}/.exec(source)?.[0] ?? "";
  const used = new Set(
    [...source.matchAll(FUNCTION)].flatMap(([, , body = ""]) => body.match(/(?<=[^&]instance->)\w+/g) ?? []),
  );
  const globals = [...initialiser.matchAll(/instance->(\w+) = (\d+u);/g)]
    .map(([, name = "", value = ""]): [string, string] => [name, value])
    .filter(([name]) => used.has(name));
  const globalIndex = new Map(globals.map(([name], index) => [name, index]));

  const functions = annotated(
    [...source.matchAll(FUNCTION)].map(([, head = "", body = ""]) => ({
      head: head.replace("w2c_core* ", "tl_link *"),
      body: retarget(body, globalIndex),
    })),
  );
  const code = [
    functions.map(({ head }) => `${head};\n`).join(""),
    imageLoader(source, globals),
    ...functions.map(({ head, body }) => `${head} {\n${body}}\n`),
  ].join("\n");

  const leftover = /instance->w2c_\w+|CALL_INDIRECT|wasm_rt_\w+|_default32\(|\bs64\b|\bI64_|\bf(?:32|64)\b/.exec(code);
  if (leftover) throw new Error(`the C runtime has no counterpart for wasm2c's ${leftover[0]}`);
  const missing = exportNames.find((name) => !code.includes(` w2c_core_${name}(`));
  if (missing) throw new Error(`wasm2c's output lacks the export ${missing}`);
  return { code, globalCount: globals.length };
}
