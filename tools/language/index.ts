// The header description language of Lilley, Yang, Balakrishnan and Seshan, "A Unified Header
// Compression Framework for Low-Bandwidth Links" (the paper). docs/header-language.md is its manual.
import { check } from "./check.js";
import { hex } from "./code.js";
import { type Description, LIMITS } from "./model.js";
import { planOf } from "./plan.js";
import { mistake, placeText, readSource } from "./source.js";
import { parseClasses } from "./statements.js";

export { emitTable } from "./emit.js";
export type { Description } from "./model.js";

/** The file of the core that `emitTable` stands in for. */
export const TABLE_PATH: string = "assembly/compress/described/table.ts";
/** A custom section of the Wasm module, with a JSON array of the classes' names. */
export const NAMES_SECTION: string = "thinlink.schemes";
const FIRST_SCHEME_BIT = 256;
const FEWEST_FITTED_SLOTS = 4;
/** An IPCP option, less the description's own parameters. */
const OPTION_BYTES = 9;

/** The Scheme bit of the description with this index. */
export function schemeBit(index: number): number {
  return FIRST_SCHEME_BIT << index;
}

/** What to add to a SchemeCounter member, for `counter` to read it of the description with this index. */
export function firstCounter(index: number): number {
  return (index + 1) << 16;
}

/** Refuses descriptions that cannot share a core. */
export function checkTogether(descriptions: readonly Description[]): void {
  const owners = new Map<string, string>();
  for (const [index, { name, place, compressedId, referenceId, idPlaces }] of descriptions.entries()) {
    if (index >= LIMITS.schemes) throw mistake(place, `expected at most ${LIMITS.schemes} classes in one core`);
    const claims = [
      ["name", name.toUpperCase(), name, place],
      ["protocol number", `${compressedId}`, hex(compressedId, 4), idPlaces[0]],
      ["protocol number", `${referenceId}`, hex(referenceId, 4), idPlaces[1]],
    ] as const;
    for (const [what, key, shown, at] of claims) {
      const owner = owners.get(key);
      if (owner) throw mistake(at, `expected a ${what} of its own, but ${shown} is taken at ${owner}`);
      owners.set(key, placeText(at));
    }
  }
}

/** A description for each class of a text. A mistake is an InputError that starts with `file`:line:column. */
export function parseDescriptions(text: string, file: string = "description"): Description[] {
  const descriptions = parseClasses(file, text).map(check);
  checkTogether(descriptions);
  return descriptions;
}

export function readDescriptions(path: string): Description[] {
  return parseDescriptions(readSource(path), path);
}

/** Gives a description without maxslots as many contexts as a preset's other schemes have. The fingerprint stays. */
export function fitted(description: Description, values: Record<string, number>): Description {
  const { slots, fixesSlots } = description;
  const flows = Math.max(values.VJ_SLOTS ?? 0, values.ROHC_CONTEXTS ?? 0, FEWEST_FITTED_SLOTS);
  return fixesSlots ? description : { ...description, slots: { ...slots, value: Math.min(flows, slots.highest) } };
}

/** The bytes that the descriptions add to a Configure-Request. */
export function optionBytes(descriptions: readonly Description[]): number {
  return descriptions.reduce((sum, each) => sum + OPTION_BYTES + planOf(each).parameterBytes, 0);
}

/** The constants of assembly/config.ts that follow from the descriptions. */
export function describedValues(descriptions: readonly Description[]): Record<string, number> {
  const [first, second] = descriptions.map(({ compressedId }) => compressedId).filter((id) => id < 0x100);
  return {
    DESCRIBED_SCHEMES: descriptions.length,
    DESCRIBED_BYTES: Math.max(...descriptions.map((each) => planOf(each).workBytes)),
    DESCRIBED_OPTION_BYTES: optionBytes(descriptions),
    DESCRIBED_PREFIXES: (first ?? 0) | ((second ?? 0) << 8),
  };
}
