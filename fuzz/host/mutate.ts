// Changes to a file's bytes, and to a text's words.
import type { Dice } from "../traffic.js";

export type Mutator = (dice: Dice, input: Buffer, donor: Buffer) => Buffer;

const NOTABLE_WORDS = [0, 1, 4, 8, 12, 0x7f, 0x80, 0xff, 0xffff, 0x10000, 0x40000, 0x7fffffff, 0xfffffffc, 0xffffffff];
const NOTABLE_TOKENS = [
  ...["0", "1", "7", "33", "-1", "255", "65536", "4294967295", "4294967296", "99999999999999999999", "0x", "1e9"],
  ...["(", ")", "[", "]", "{", "}", ";", ",", "=", "/", "%", "<<", "!", "~", "?", ":", "#", '"', "\0", "é", "\n"],
  ...["constructor", "__proto__", "toString", "this", "class"],
];
const TOKEN = /\s*(?:\$?\w+|[^\w\s])/g;

export const mutateBytes: Mutator = (dice, input, donor) => {
  const bytes = Buffer.from(input);
  const at = dice.below(bytes.length + 1);
  const count = 1 + dice.below(dice.pick(4, 64));
  const from = dice.below(donor.length + 1);
  const word = Buffer.alloc(4);
  word.writeUInt32BE(dice.pick(...NOTABLE_WORDS, bytes.length - at));
  switch (dice.below(8)) {
    case 0:
      return Buffer.concat([bytes.subarray(0, at), bytes.subarray(dice.chance(0.3) ? bytes.length : at + count)]);
    case 1:
      return Buffer.concat([bytes.subarray(0, at), donor.subarray(from, from + count), bytes.subarray(at)]);
    case 2:
      (dice.chance(0.5) ? word : word.reverse()).copy(bytes, at & ~3);
      return bytes;
    case 3:
      word.copy(bytes, at & ~1, 2);
      return bytes;
    default:
      bytes[at] = dice.pick((bytes[at] ?? 0) ^ (1 << dice.below(8)), (bytes[at] ?? 0) + dice.below(9) - 4, dice.word());
      return bytes;
  }
};

export const mutateText: Mutator = (dice, input, donor) => {
  if (dice.chance(0.05)) return mutateBytes(dice, input, donor);
  const inLines = dice.chance(0.3);
  const split = (text: Buffer): string[] => text.toString().match(inLines ? /.*\n/g : TOKEN) ?? [""];
  const [parts, others] = [split(input), split(donor)];
  const at = dice.below(parts.length);
  const isNumber = (part: string): boolean => /^\s*\d/.test(part);
  // Mostly a number for a number and a word for a word, which the grammar lets through to the checks.
  const alike = others.filter((part) => isNumber(part) === isNumber(parts[at] ?? "") && /\w/.test(part));
  const from = dice.below(others.length);
  const replacement = dice.pick(
    () => "",
    () => alike[dice.below(alike.length)] ?? "",
    () => (inLines ? "" : dice.pick(...NOTABLE_TOKENS, `${dice.below(70)}`)),
    () => others.slice(from, from + 1 + dice.below(4)).join(""),
    () =>
      parts
        .slice(at, at + 1 + dice.below(3))
        .join("")
        .repeat(dice.chance(0.02) && !inLines ? 3000 : dice.pick(2, 3, 40)),
  )();
  parts.splice(at, dice.pick(1, 1, 0), replacement);
  return Buffer.from(parts.join(""));
};
