// Self-describing variable-length values (RFC 3095 section 4.5.6).
import { lowBits } from "../../../base/bytes";
import { Reader, Writer } from "../../../base/cursor";

export const VARIABLE_MAX: u32 = 0x1fffffff;

/** The bits that a value of 0 to 4 octets carries. */
export function variableBits(octets: u32): u32 {
  return octets == 4 ? 29 : octets * 7;
}

/** The octets of the value that starts with this one. */
export function variableOctets(first: u32): u32 {
  return first < 0x80 ? 1 : first < 0xc0 ? 2 : first < 0xe0 ? 3 : 4;
}

export function writeVariableIn(octets: u32, value: u32): void {
  const prefix: u32 = (0xff00 >> (octets - 1)) & 0xff;
  const word = (value & lowBits(variableBits(octets))) | (prefix << (8 * (octets - 1)));
  while (octets > 0) Writer.write8(word >> (8 * --octets));
}

export function writeVariable(value: u32): void {
  let octets: u32 = 1;
  while (octets < 4 && value > lowBits(variableBits(octets))) octets++;
  writeVariableIn(octets, value);
}

export function readVariable(): u32 {
  const octets = variableOctets(Reader.peek8());
  let word: u32 = 0;
  for (let index: u32 = 0; index < octets; index++) word = (word << 8) | Reader.read8();
  return word & lowBits(variableBits(octets));
}
