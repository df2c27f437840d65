// MPLS label stacks (RFC 3032 section 2.1) on the host's side.
import { InputError } from "../../tools/errors.js";

/** A packet that starts with a label stack. Its bytes alone cannot say so, since a label may start as IP does. */
export class LabelledPacket extends Uint8Array {
  static get [Symbol.species](): Uint8ArrayConstructor {
    return Uint8Array;
  }
}

/** One entry of a stack to push. */
export interface Label {
  label: number;
  exp?: number | undefined;
}

export const ENTRY_BYTES: number = 4;
/** An EXP Compression field can name no deeper entry. */
export const MOST_LABELS: number = 16;
const HIGHEST_LABEL = 0xfffff;
const HIGHEST_EXP = 7;
const BOTTOM = 0x100;
const TTL = 255;

/** The bytes up to the bottom of a stack; undefined if it has none. */
export function stackSize(bytes: Uint8Array): number | undefined {
  for (let size = ENTRY_BYTES; size <= bytes.length; size += ENTRY_BYTES) {
    if ((bytes[size - 2] ?? 0) & 1) return size;
  }
  return undefined;
}

export function withoutLabels(packet: Uint8Array): Uint8Array {
  return packet instanceof LabelledPacket ? packet.subarray(stackSize(packet)) : packet;
}

/** The entries of a stack, top first, as they go on the line. */
export function stackOf(labels: readonly Label[]): Uint8Array {
  if (labels.length === 0 || labels.length > MOST_LABELS)
    throw new InputError(`a stack has 1 to ${MOST_LABELS} labels`);
  const stack = Buffer.alloc(ENTRY_BYTES * labels.length);
  const isWithin = (value: number, highest: number): boolean =>
    Number.isInteger(value) && value >= 0 && value <= highest;
  labels.forEach(({ label, exp = 0 }, index) => {
    if (!isWithin(label, HIGHEST_LABEL) || !isWithin(exp, HIGHEST_EXP))
      throw new InputError(`a label is from 0 to ${HIGHEST_LABEL}, and its EXP from 0 to ${HIGHEST_EXP}`);
    const bottom = index === labels.length - 1 ? BOTTOM : 0;
    stack.writeUInt32BE(label * 0x1000 + (exp << 9) + bottom + TTL, ENTRY_BYTES * index);
  });
  return stack;
}

/** Puts a stack on a packet, unless it has one. */
export function withStack(stack: Uint8Array, packet: Uint8Array): LabelledPacket {
  if (packet instanceof LabelledPacket) return packet;
  const labelled = new LabelledPacket(stack.length + (packet as Uint8Array).length);
  labelled.set(stack);
  labelled.set(packet, stack.length);
  return labelled;
}
