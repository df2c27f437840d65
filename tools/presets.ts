// Presets: the targets of asconfig.json, and the files in which users derive their own.
import { existsSync, readFileSync, statSync } from "node:fs";
import { basename, extname } from "node:path";
import { DOC, docText } from "./abi/read.js";
import { InputError, onFile } from "./errors.js";
import { checkTogether, type Description, fitted, optionBytes } from "./language/index.js";
import { projectText } from "./project.js";

export interface Preset {
  name: string;
  /** Every constant of assembly/config.ts that a preset sets. */
  values: Record<string, number>;
  /** Header descriptions, each of which adds a compression scheme. */
  descriptions?: readonly Description[];
}

export interface PresetOption {
  name: string;
  doc: string;
  lowest: number;
  highest: number;
}

export const DEFAULT_PRESET: string = "full";
const FILE_VERSION = 1;
const FILE_KEYS = ["version", "base", "set"];
const LONGEST_FILE = 65536;
/** A queued packet has a header of this size, and is padded to a multiple of it. */
const QUEUE_UNIT = 4;

export function readOptions(): PresetOption[] {
  const matches = projectText("assembly/config.ts").matchAll(new RegExp(`${DOC}export const (\\w+): u32 = TL_`, "g"));
  return [...matches].map(([, comment = "", name = ""]) => {
    const [doc = "", range = ""] = docText(comment).split(" @range ");
    const [lowest = 0, highest = 0] = range.split(" ").map(Number);
    return { name, doc, lowest, highest };
  });
}

export function readPresets(): Map<string, Preset> {
  const targets: Record<string, { use: string[] }> = JSON.parse(projectText("asconfig.json")).targets;
  const valuesOf = (use: string[]): Record<string, number> =>
    Object.fromEntries(
      use.map((entry) => entry.replace(/^TL_/, "").split("=")).map(([name, value]) => [name, Number(value)]),
    );
  return new Map(Object.entries(targets).map(([name, { use }]) => [name, { name, values: valuesOf(use) }]));
}

/** `full` with a context for every large CID, since a stream in a file may use any of them. */
export function everyCidPreset(): Preset {
  const contexts = readOptions().find((option) => option.name === "ROHC_CONTEXTS")?.highest ?? 0;
  return { name: "every-cid", values: { ...findPreset(DEFAULT_PRESET).values, ROHC_CONTEXTS: contexts } };
}

/** Editors on Windows add a byte-order mark, and some save as UTF-16. */
export function decodeText(bytes: Buffer): string {
  const mark = bytes.length >= 2 ? bytes.readUInt16BE(0) : 0;
  return new TextDecoder(mark === 0xfffe ? "utf-16le" : mark === 0xfeff ? "utf-16be" : "utf-8").decode(bytes);
}

function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

function parseFile(path: string): Record<string, unknown> {
  if (statSync(path).size > LONGEST_FILE) throw new InputError(`${path}: a preset is at most ${LONGEST_FILE} bytes`);
  const text = decodeText(onFile(path, () => readFileSync(path)));
  let file: unknown;
  try {
    file = JSON.parse(text);
  } catch (error) {
    throw new InputError(`${path}: not valid JSON: ${(error as Error).message.replace(/\s+/g, " ")}`);
  }
  if (!isRecord(file)) throw new InputError(`${path}: a preset is a JSON object with ${FILE_KEYS.join(", ")}`);
  return file;
}

function readPresetFile(path: string): Preset {
  const fault = (message: string): InputError => new InputError(`${path}: ${message}`);
  const file = parseFile(path);
  const stray = Object.keys(file).find((key) => !FILE_KEYS.includes(key));
  if (stray !== undefined) throw fault(`unknown key ${JSON.stringify(stray)}; a preset has ${FILE_KEYS.join(", ")}`);
  if (file.version !== FILE_VERSION) throw fault(`"version" must be ${FILE_VERSION}`);
  const presets = readPresets();
  const base = typeof file.base === "string" ? presets.get(file.base) : undefined;
  if (!base) throw fault(`"base" must be one of ${[...presets.keys()].join(", ")}`);
  const changes = file.set ?? {};
  if (!isRecord(changes)) throw fault(`"set" must be an object of options and numbers`);

  const options = readOptions();
  const values = { ...base.values };
  for (const [name, value] of Object.entries(changes)) {
    const option = options.find((each) => each.name === name);
    if (!option)
      throw fault(`unknown option ${JSON.stringify(name)}; there are ${options.map((each) => each.name).join(", ")}`);
    if (typeof value !== "number" || !Number.isInteger(value) || value < option.lowest || value > option.highest) {
      throw fault(
        `${name} must be a whole number from ${option.lowest} to ${option.highest}, not ${JSON.stringify(value)}`,
      );
    }
    values[name] = value;
  }
  const leastQueue = Math.ceil((values.MAX_PACKET ?? 0) / QUEUE_UNIT + 1) * QUEUE_UNIT;
  if ((values.QUEUE_BYTES ?? 0) < leastQueue)
    throw fault(`QUEUE_BYTES must be at least ${leastQueue}, to hold one MAX_PACKET`);
  return { name: basename(path, extname(path)), values };
}

/** A built-in preset by its name, or a user's by its path. A Preset stands for itself. */
export function findPreset(nameOrPath: string | Preset): Preset {
  if (typeof nameOrPath !== "string") return nameOrPath;
  const presets = readPresets();
  const builtIn = presets.get(nameOrPath);
  if (builtIn) return builtIn;
  if (existsSync(nameOrPath)) return readPresetFile(nameOrPath);
  throw new InputError(`${nameOrPath}: no such preset or file; the presets are ${[...presets.keys()].join(", ")}`);
}

/** A preset with further schemes, made from header descriptions. */
export function withDescriptions(base: string | Preset, added: readonly Description[] = []): Preset {
  const preset = findPreset(base);
  if (added.length === 0) return preset;
  const descriptions = [...(preset.descriptions ?? []), ...added.map((each) => fitted(each, preset.values))];
  checkTogether(descriptions);
  // The control queue may hold a request and a reply of both IPCP and IPv6CP, each with every scheme's option.
  const CONTROL_BYTES = (preset.values.CONTROL_BYTES ?? 0) + 4 * optionBytes(added);
  return { ...preset, values: { ...preset.values, CONTROL_BYTES }, descriptions };
}
