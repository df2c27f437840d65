// A description once it has been checked, and the language's limits.
import type { Place } from "./source.js";

/** A file without a Version statement is version 1, in this release and in every later one. */
export const LANGUAGE_VERSION: number = 1;

export const LIMITS = {
  characters: 65536,
  nesting: 32,
  terms: 256,
  nameLength: 64,
  headerBytes: 256,
  fields: 256,
  varFields: 8,
  variables: 32,
  /** Beside maxslots. */
  parameters: 4,
  /** Rules and actions together. */
  rules: 128,
  slots: 256,
  schemes: 16,
} as const;

export const WORD_BITS: number = 32;

export const BUILT_INS = ["length", "payloadLength", "lastPayloadLength", "curTime"] as const;
export const CHECKSUMS = ["ipChecksum", "transportChecksum"] as const;
export const ENCODINGS = ["ONEBYTE", "TWOBYTE", "THREEBYTE", "FOURBYTE", "VARONETHREE"] as const;
export const EVENTS = ["WhenSendAsIP", "WhenSendReference", "WhenSendCompressed"] as const;

export type Encoding = (typeof ENCODINGS)[number];
export type Event = (typeof EVENTS)[number];
export type FieldView = "field" | "previous" | "changed" | "lastStep";

/** An expression. Every value has 32 bits, and is signed or unsigned as it would be in C. */
export type Value = { place: Place; isUnsigned: boolean } & (
  | { kind: "number"; value: number }
  | { kind: FieldView; field: Field }
  | { kind: "variable"; variable: Variable }
  | { kind: "parameter"; parameter: Parameter }
  | { kind: "builtIn"; name: (typeof BUILT_INS)[number] }
  | { kind: "operation"; operator: string; operands: Value[] }
);

export interface Field {
  name: string;
  place: Place;
  /** A field of more than 32 bits that is not constant is cut into parts, numbered from 1. Otherwise 0. */
  part: number;
  /** In bits, as if there were no PVarField. */
  offset: number;
  width: number;
  type: "NOCHANGE" | "DELTA" | "INFERRED" | "RANDOM";
  /** A DELTA's step, or an INFERRED field's formula. */
  prediction?: Value;
  checksum?: (typeof CHECKSUMS)[number];
  encoding: Encoding;
  allowsNegatives: boolean;
  /** An INFERRED field that is sent when its formula fails, in place of a reference packet. */
  isSentOtherwise: boolean;
}

export interface VarField {
  name: string;
  place: Place;
  type: "NOCHANGE" | "DELTA" | "RANDOM";
  /** In bytes; 0 where its rule does not hold. */
  size: Value;
  /** Its offset in the packet or, without one, the fixed bytes declared before it. */
  start: Value | number;
  mostBytes: number;
}

export interface Variable {
  name: string;
  isUnsigned: boolean;
  initial: number;
  /** A formula or a step relies on it, so the decompressor keeps it too. */
  isShared: boolean;
}

export interface Parameter {
  name: string;
  bytes: number;
  lowest: number;
  highest: number;
  value: number;
}

export interface Action {
  event: Event;
  place: Place;
  /** Absent for PrintDebugMessage. */
  assignment?: { variable: Variable; value: Value };
}

export interface Description {
  name: string;
  niceName: string;
  place: Place;
  compressedId: number;
  referenceId: number;
  /** Where each of the two is given. */
  idPlaces: [Place, Place];
  slots: Parameter;
  /** False without a maxslots statement, when the preset decides. */
  fixesSlots: boolean;
  parameters: Parameter[];
  checkBits: number;
  requestsReferences: boolean;
  fields: Field[];
  varFields: VarField[];
  variables: Variable[];
  passRules: Value[];
  referenceRules: Value[];
  actions: Action[];
  /** The DELTA and INFERRED fields, less checksums, in an order in which they can be rebuilt. */
  rebuilt: { beforeLayout: Field[]; afterLayout: Field[] };
}

/** An expression and everything in it. */
export function termsOf(value: Value): Value[] {
  return value.kind === "operation" ? [value, ...value.operands.flatMap(termsOf)] : [value];
}

export function layoutValues({ size, start }: VarField): Value[] {
  return typeof start === "number" ? [size] : [size, start];
}

/** Whether a term needs the context, and not only the packet. */
export function needsFlow(term: Value): boolean {
  if (term.kind === "builtIn") return term.name === "lastPayloadLength" || term.name === "curTime";
  return ["previous", "changed", "lastStep", "variable"].includes(term.kind);
}

export function fixedBits(fields: Field[]): number {
  return fields.reduce((sum, field) => sum + field.width, 0);
}
