// The part of a compressed header that says which fields are not as predicted, and what they are.
// It is a flag for each such field, with the field's value behind a flag that is set. A packet in
// which no flag is set leaves it out.
import { lowBits } from "../../base/bytes";
import { BitReader, BitWriter } from "./bits";

export namespace Exceptions {
  export let arePresent: bool = false;
  /** Clear flags, which are written only once it is known that a set one exists. */
  let owed: u32 = 0;

  export function begin(present: bool): void {
    arePresent = present;
    owed = 0;
  }

  function writeOwed(): void {
    for (; owed > 32; owed -= 32) BitWriter.write(0, 32);
    BitWriter.write(0, owed);
    owed = 0;
  }

  function raise(): void {
    writeOwed();
    BitWriter.write(1, 1);
    arePresent = true;
  }

  /** Writes a flag, and returns it. */
  export function write(flag: bool): bool {
    if (flag) raise();
    else owed++;
    return flag;
  }

  export function end(): void {
    if (!arePresent) return;
    writeOwed();
    BitWriter.padToByte();
  }

  export function read(): bool {
    return arePresent && BitReader.read(1) != 0;
  }
}

/** The encodings of a DELTA field (section 4.1 of the paper), by the most bits that each holds. */
export enum Encoding {
  /** One octet, or a zero and then two. */
  VarOneThree = 0,
  OneByte = 8,
  TwoByte = 16,
  ThreeByte = 24,
  FourByte = 32,
}

function signExtended(value: u32, width: u32): u32 {
  return u32(i32(value << (32 - width)) >> i32(32 - width));
}

/** No change takes more bits than its field has. */
function isShort(width: u32, encoding: Encoding): bool {
  return encoding == Encoding.VarOneThree && width > 8;
}

function longBits(width: u32, encoding: Encoding): u32 {
  return min<u32>(width, encoding == Encoding.VarOneThree ? 16 : encoding);
}

function decoded(code: u32, bits: u32, allowsNegatives: bool): u32 {
  return allowsNegatives ? signExtended(code, bits) : code & lowBits(bits);
}

/** Writes the change of a field, modulo its width. False if it needs a reference packet. */
export function writeDelta(change: u32, width: u32, encoding: Encoding, allowsNegatives: bool): bool {
  const mask = lowBits(width);
  change &= mask;
  if (!Exceptions.write(change != 0)) return true;
  if (!allowsNegatives && change > u32(1) << (width - 1)) return false;
  if (isShort(width, encoding)) {
    const fits = (decoded(change, 8, allowsNegatives) & mask) == change;
    BitWriter.write(fits ? change : 0, 8);
    if (fits) return true;
  }
  const bits = longBits(width, encoding);
  BitWriter.write(change, bits);
  return (decoded(change, bits, allowsNegatives) & mask) == change;
}

export function readDelta(width: u32, encoding: Encoding, allowsNegatives: bool): i32 {
  if (!Exceptions.read()) return 0;
  const code = isShort(width, encoding) ? BitReader.read(8) : 0;
  const bits = code != 0 ? 8 : longBits(width, encoding);
  return decoded(code != 0 ? code : BitReader.read(bits), bits, allowsNegatives);
}
