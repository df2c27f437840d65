// Builds ROHC-TCP packets from RFC 6846, sharing no code with the core.
import { Protocol } from "../../dist/host/index.js";
import { crc, join } from "../support/packets.js";

export const crc3 = (header) => crc(0x06, 0x07, header);
export const crc7 = (header) => crc(0x79, 0x7f, header);
export const crc8 = (bytes) => crc(0xe0, 0xff, bytes);

/** Packs fields, each `[value, width]` or a string of binary digits. */
export function bits(...fields) {
  const digitsOf = ([value, width]) => (value >>> 0).toString(2).padStart(32, "0").slice(-width);
  const digits = fields.map((field) => (typeof field === "string" ? field : digitsOf(field))).join("");
  if (digits.length % 8 !== 0) throw new Error(`${digits.length} bits are not whole octets`);
  return Buffer.from(digits.match(/.{8}/g).map((octet) => Number.parseInt(octet, 2)));
}

/** An IR, IR-CR or IR-DYN header. `start` is its type octet, with any Add-CID octet in front. */
export function withCrc8(start, ...rest) {
  const header = join(start, 6, 0, ...rest);
  header[join(start).length + 1] = crc8(header);
  return header;
}

/** A FEEDBACK-2 element for CID 0. */
export function feedback2(ackType, msn, ...options) {
  const data = join(bits([ackType, 2], [msn, 14]), 0, ...options);
  data[2] = crc8(data);
  return join(0xf0 | data.length, data);
}

export const smallCid = (...parts) => ({ protocol: Protocol.RohcSmallCid, bytes: join(...parts) });

/** The first octet after any Add-CID octet. */
export const typeOf = (bytes) => bytes[bytes[0] >> 4 === 0xe ? 1 : 0];

export const Type = { IrCr: 0xfc, Ir: 0xfd, IrDyn: 0xf8 };
