// Where everything of a description lies, on the line and in memory, and the fingerprint of that.
import { createHash } from "node:crypto";
import {
  type Description,
  type Field,
  fixedBits,
  LANGUAGE_VERSION,
  termsOf,
  type Value,
  type VarField,
} from "./model.js";

export interface Plan {
  fixedBytes: number;
  /** The compressed header starts with these: whether exceptions follow, the context, its sequence number, the check. */
  flagBits: number;
  contextBits: number;
  sequenceBits: number;
  checkBits: number;
  /** The offset of each PVarField's slot in an image. */
  slotOffsets: Map<VarField, number>;
  /** The part of an image that a context keeps. */
  imageBytes: number;
  /** The fields whose last step a context keeps, in the words behind its variables. */
  stepped: Field[];
  /** Room for a whole image, a header, or the longest compressed header. */
  workBytes: number;
  parameterBytes: number;
  fingerprint: number;
}

const FEWEST_SEQUENCE_BITS = 3;
const MOST_SEQUENCE_BITS = 8;
const SLOT_HEAD_BYTES = 4;
/** Two flags, and the zero octet of VARONETHREE. */
const MOST_BITS_ADDED = 10;

function inWords(bytes: number): number {
  return Math.ceil(bytes / 4) * 4;
}

function sum(numbers: number[]): number {
  return numbers.reduce((total, each) => total + each, 0);
}

export function hasFlag(field: Field | VarField): boolean {
  return field.type === "DELTA" || ("isSentOtherwise" in field && field.isSentOtherwise);
}

/**
 * Covers all that the two ends must agree on, and so not names, comments, rules or the compressor's own
 * variables. Two releases must give a description the same one, so this text never changes.
 */
function fingerprintOf(description: Description, leadBits: number[]): number {
  const { fields, varFields, parameters, actions } = description;
  const shared = description.variables.filter(({ isShared }) => isShared);
  const body = (value: Value): string => {
    if (value.kind === "number") return `${value.value}`;
    if (value.kind === "builtIn") return value.name;
    if (value.kind === "variable") return `variable ${shared.indexOf(value.variable)}`;
    if (value.kind === "parameter") return `parameter ${parameters.indexOf(value.parameter)}`;
    if (value.kind === "operation") return `${value.operator} ${value.operands.map(text).join(" ")}`;
    return `${value.kind} ${value.field.offset}`;
  };
  const text = (value: Value | number | undefined): string =>
    typeof value === "object" ? `(${body(value)}${value.isUnsigned ? " u" : ""})` : `${value ?? "-"}`;
  const lines = [
    [LANGUAGE_VERSION, description.compressedId, description.referenceId, ...leadBits],
    ...fields.map((field) => [
      field.type,
      field.width,
      field.checksum ?? text(field.prediction),
      field.type === "DELTA" ? `${field.encoding} ${field.allowsNegatives}` : field.isSentOtherwise,
    ]),
    ...varFields.map(({ type, size, start, mostBytes }) => ["var", type, text(size), text(start), mostBytes]),
    ...parameters.map(({ bytes }) => ["parameter", bytes]),
    ...shared.map(({ initial }) => ["variable", initial]),
    ...actions.flatMap(({ event, assignment }) =>
      assignment?.variable.isShared ? [[event, shared.indexOf(assignment.variable), text(assignment.value)]] : [],
    ),
  ];
  const canonical = lines.map((line) => line.join(" ")).join("\n");
  return createHash("sha256").update(canonical).digest().readUInt32BE(0);
}

function steppedFields({ fields, passRules, referenceRules, actions }: Description): Field[] {
  const values = [
    ...fields.flatMap(({ prediction }) => prediction ?? []),
    ...actions.flatMap(({ assignment }) => assignment?.value ?? []),
    ...passRules,
    ...referenceRules,
  ];
  return [...new Set(values.flatMap(termsOf).flatMap((term) => (term.kind === "lastStep" ? term.field : [])))];
}

export function planOf(description: Description): Plan {
  const { fields, varFields } = description;
  const fixedBytes = fixedBits(fields) / 8;
  const flagBits = Number([...fields, ...varFields].some(hasFlag));
  const contextBits = Math.ceil(Math.log2(description.slots.highest));
  const randomBits = fixedBits(fields.filter(({ type }) => type === "RANDOM"));
  // What would be padding lengthens the sequence number, and then the check.
  const spare = -(flagBits + contextBits + FEWEST_SEQUENCE_BITS + description.checkBits + randomBits) & 7;
  const sequenceBits = Math.min(FEWEST_SEQUENCE_BITS + spare, MOST_SEQUENCE_BITS);
  const checkBits = description.checkBits + spare - (sequenceBits - FEWEST_SEQUENCE_BITS);

  const slotOffsets = new Map<VarField, number>();
  let end = inWords(fixedBytes);
  const addSlots = (areKept: boolean): number => {
    for (const varField of varFields.filter(({ type }) => (type !== "RANDOM") === areKept)) {
      slotOffsets.set(varField, end);
      end += SLOT_HEAD_BYTES + inWords(varField.mostBytes);
    }
    return end;
  };
  const imageBytes = addSlots(true);
  const draftBytes = addSlots(false);
  const exceptionBits = sum(fields.filter(hasFlag).map(({ width }) => width + MOST_BITS_ADDED)) + varFields.length;
  const longest =
    (flagBits + contextBits + sequenceBits + checkBits + randomBits + exceptionBits) / 8 +
    sum(varFields.map(({ mostBytes }) => mostBytes));
  return {
    fixedBytes,
    flagBits,
    contextBits,
    sequenceBits,
    checkBits,
    slotOffsets,
    imageBytes,
    stepped: steppedFields(description),
    workBytes: inWords(Math.max(draftBytes, longest)),
    parameterBytes: sum(description.parameters.map(({ bytes }) => bytes)),
    fingerprint: fingerprintOf(description, [contextBits, sequenceBits, checkBits]),
  };
}
