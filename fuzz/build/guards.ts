// The checked core: the same sources, with a guard on each side of every static table.
import { relative } from "node:path";
import type { Preset } from "../../tools/presets.js";
import { ROOT } from "../../tools/project.js";

export interface CheckedCore {
  wasm: Uint8Array;
  /** Where each guard is, in words, by the number that it holds. */
  guardNames: string[];
}

/** These numbers are in native/watch.h too. A guard is its mark, its number, and filling. */
const GUARD_MARK = [0x9d, 0x47, 0x55, 0xa4, 0x52, 0xe4];
const GUARD_BYTES = 64;
const FILLING = 0xeb;
/** No table lies below this, so that a field of a null record is in none. The probes lie just under it. */
const MEMORY_BASE = 1000;
const CRC8_PROBE = 984;
const HEADER_CRC_PROBE = 992;

const HEADER_CRC_NOTE = `if (load<u32>(${HEADER_CRC_PROBE}) == 0) store<u32>(${HEADER_CRC_PROBE}, (bits << 8) | crc);`;
/** What each of ROHC's CRC functions leaves for the fuzzer, which mends its inputs with it. */
const PROBES: Record<string, string> = {
  crcWithout: `store<u32>(${CRC8_PROBE}, crcAt); store<u32>(${CRC8_PROBE + 4}, crc);`,
  headerCrc: HEADER_CRC_NOTE,
  tcpHeaderCrc: HEADER_CRC_NOTE,
};

/** Just past the bracket that closes the one at `open`. */
function endOfCall(text: string, open: number): number {
  let depth = 0;
  for (let at = open; at < text.length; at++) {
    depth += Number(text[at] === "(") - Number(text[at] === ")");
    if (depth === 0) return at + 1;
  }
  throw new Error("a call of memory.data has no end");
}

/** The compiler lays tables out as it meets them, and folds the sum to the table's own address. */
function withGuards(file: string, text: string, names: string[]): string {
  const guard = (name: string): string => {
    const number = names.push(name) - 1;
    const bytes = [...GUARD_MARK, number & 0xff, number >> 8];
    return `memory.data<u8>([${[...bytes, ...Array(GUARD_BYTES - bytes.length).fill(FILLING)]}]) * 0`;
  };
  let result = "";
  let done = 0;
  for (const { 0: call, index } of text.matchAll(/memory\.data(?:<\w+>)?\(/g)) {
    const end = endOfCall(text, index + call.length - 1);
    const place = `the table at ${file}:${text.slice(0, index).split("\n").length}`;
    result += `${text.slice(done, index)}(${guard(`before ${place}`)} + ${text.slice(index, end)} + ${guard(`after ${place}`)})`;
    done = end;
  }
  return result + text.slice(done);
}

function withProbes(text: string, found: Set<string>): string {
  return text.replace(/^export function (\w+)\((.*)\): u32 \{$/gm, (head, name: string, parameters: string) => {
    if (!Object.hasOwn(PROBES, name)) return head;
    found.add(name);
    const call = `${name}Itself(${parameters.replace(/: \w+/g, "")})`;
    return `${head} const crc = ${call}; ${PROBES[name]} return crc; } function ${name}Itself(${parameters}): u32 {`;
  });
}

export async function checkedCore(preset: Preset): Promise<CheckedCore> {
  const { compileCore } = await import("../../tools/wasm/compile.js");
  const guardNames: string[] = [];
  const probed = new Set<string>();
  const wasm = await compileCore(preset, (path, text) => {
    const file = relative(ROOT, path).replaceAll("\\", "/");
    if (file === "asconfig.json") return text.replace(/"memoryBase": \d+/, `"memoryBase": ${MEMORY_BASE}`);
    return file.startsWith("assembly/") ? withProbes(withGuards(file, text, guardNames), probed) : text;
  });
  const missing = Object.keys(PROBES).find((name) => !probed.has(name));
  if (missing) throw new Error(`the core no longer has ${missing}, which the fuzzer probes`);
  return { wasm, guardNames };
}
