// What both ends' fast paths share. A steady packet has one IP header, no flag but ACK and PSH, no
// options or only a timestamp, and a base header with a CRC-3.
import { copy20, load8, load32, store8, store32, swap16 } from "../../../../base/bytes";
import { addBytes, addWord, fold } from "../../../../base/checksum";
import { CRC3_INITIAL } from "../../../../base/crc";
import { HAS_ROHC_TCP } from "../../../../config";
import { IpProtocol } from "../../../../wire/ip";
import { Ipv4 } from "../../../../wire/ipv4";
import { Ipv6 } from "../../../../wire/ipv6";
import { Tcp } from "../../../../wire/tcp";
import { decodeLsb } from "../../encoding/lsb";
import { variableBits, variableOctets } from "../../encoding/variable";
import { crc3OfFolded, foldOnto } from "../crc";
import { Format, get, put } from "./base";
import { timestampShift } from "./options";
import { FIELD_COUNT, Field } from "./table";

/** After two NOPs. */
export const TSVAL_AT: usize = Tcp.SIZE + 2 + Tcp.TSVAL;
export const TSECHO_AT: usize = Tcp.SIZE + 2 + Tcp.TSECHO;

/** How far each field lies above the oldest reference. Those without one stay 0. */
const reaches: usize = HAS_ROHC_TCP ? memory.data(FIELD_COUNT * 4, 4) : 0;

export function setReach(field: Field, reach: u32): void {
  store<u32>(reaches + field * 4, reach);
}

/** Writes the values that were `put`, and returns where they end; 0 if one is out of reach. */
export function writeWithin(format: Format, at: usize): usize {
  let word: u32 = format.rows.argument;
  let held: u32 = format.rows.width;
  const tail = format.tail;
  for (let row = format.rows.next; row != tail; row = row.next) {
    const width: u32 = row.width;
    const field: u32 = row.field;
    if ((load<u32>(reaches + field * 4) + row.argument) >> width != 0) return 0;
    word = (word << width) | (get(field) & ((1 << width) - 1));
    held += width;
    store32(at, word << (32 - held));
    at += held >> 3;
    held &= 7;
  }
  if (tail.field == Field.Msn) store8(at++, (get(Field.Msn) << 4) | (get(Field.Psh) << 3) | get(Field.Crc));
  return at;
}

/** Decodes against the references that were `put`. Of the MSN, only its four bits are sure to be right. */
export function readAgainst(format: Format, at: usize): void {
  let bit: u32 = format.rows.width;
  const tail = format.tail;
  for (let row = format.rows.next; row != tail; row = row.next) {
    const width: u32 = row.width;
    const field: u32 = row.field;
    const bits = load32(at + (bit >> 3)) >> (32 - (bit & 7) - width);
    const lowest = get(field) - row.argument;
    put(field, lowest + ((bits - lowest) & ((1 << width) - 1)));
    bit += width;
  }
  if (tail.field != Field.Msn) return;
  const last = load8(at + (bit >> 3));
  put(Field.Msn, last >> 4);
  put(Field.Psh, (last >> 3) & 1);
  put(Field.Crc, last & 7);
}

/** Stores a whole word, of which the next field overwrites the rest. */
export function writeTimestamp(at: usize, value: u32, octets: u32): usize {
  const discriminator = ~(u32.MAX_VALUE >> (octets - 1));
  const bits = variableBits(octets);
  store32(at, discriminator | ((value << (32 - bits)) >> (8 * octets - bits)));
  return at + octets;
}

/** Decodes a timestamp against the one at `to`, and returns where its field ends. */
export function takeTimestamp(at: usize, to: usize): usize {
  const octets = variableOctets(load8(at));
  store32(to, decodeLsb(load32(at) >> (32 - 8 * octets), variableBits(octets), load32(to), timestampShift(octets)));
  return at + octets;
}

function fold12(word: u32, at: usize): u32 {
  return foldOnto(foldOnto(foldOnto(word, load<u32>(at)), load<u32>(at + 4)), load<u32>(at + 8));
}

function add12(sum: u32, at: usize): u32 {
  return addWord(addWord(addWord(sum, load<u32>(at)), load<u32>(at + 4)), load<u32>(at + 8));
}

/** `tcpHeaderCrc` of three bits. */
export function steadyCrc(ip: usize, tcp: usize, optionsSize: u32): u32 {
  let word = fold12(foldOnto(load<u32>(ip) ^ CRC3_INITIAL, load<u32>(ip + 4)), ip + 8);
  for (let at = ip + Ipv4.SIZE; at <= tcp; at += Tcp.SIZE)
    word = fold12(foldOnto(foldOnto(word, load<u32>(at)), load<u32>(at + 4)), at + 8);
  return crc3OfFolded(optionsSize != 0 ? fold12(word, tcp + Tcp.SIZE) : word);
}

/** `Tcp.checksumHolds`. */
export function steadyChecksumHolds(tcp: usize, isIpv4: bool, optionsSize: u32, payload: usize, size: u32): bool {
  // The addresses lie just before the ports.
  let sum = add12(swap16(IpProtocol.Tcp) + swap16(Tcp.SIZE + optionsSize + size), tcp - Ipv4.ADDRESSES_SIZE);
  sum = addWord(add12(sum, tcp + Tcp.SEQUENCE), load<u32>(tcp + Tcp.CHECKSUM));
  if (optionsSize != 0) sum = add12(sum, tcp + Tcp.SIZE);
  if (!isIpv4) sum = addBytes(sum, tcp - Ipv6.ADDRESSES_SIZE, Ipv6.ADDRESSES_SIZE - Ipv4.ADDRESSES_SIZE);
  return fold(size != 0 ? addBytes(sum, payload, size) : sum) == 0xffff;
}

/** A header of 40, 52, 60 or 72 bytes, in blocks of 20 that may overlap. */
export function copySteady(to: usize, from: usize, size: u32): void {
  copy20(to, from);
  copy20(to + 20, from + 20);
  if (size > 60) copy20(to + 40, from + 40);
  if (size > 40) copy20(to + size - 20, from + size - 20);
}
