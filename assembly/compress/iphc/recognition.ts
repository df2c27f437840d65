// Tells RTP from other UDP, on any port. A wrong guess costs bytes, and nothing else.
import { List } from "../../abi";
import { load16 } from "../../base/bytes";
import { listHas } from "../../base/settings";
import { HAS_IPHC, HAS_KEYWORD } from "../../config";
import { Rtp } from "../../wire/rtp";
import { Udp } from "../../wire/udp";

const IS_BUILT: bool = HAS_IPHC || HAS_KEYWORD;
const SIGHTINGS: u32 = 64;
const sightings = memory.data(IS_BUILT ? SIGHTINGS * 2 : 1, IS_BUILT ? 2 : 1);
let nextSighting: u32 = 0;

export function mix(hash: u32, word: u32): u32 {
  return rotl<u32>((hash ^ word) * 0x9e3779b1, 15);
}

/** `size` counts the UDP header and its data. */
export function looksLikeRtp(udp: usize, size: u32): bool {
  const rtp = udp + Udp.SIZE;
  // A header without a payload is a keep-alive, and part of its stream.
  if (!Rtp.fits(rtp, size - Udp.SIZE + 1) || Rtp.isControl(rtp)) return false;
  const source = load16(udp + Udp.SOURCE_PORT);
  const destination = load16(udp + Udp.DESTINATION_PORT);
  if (min(source, destination) >= Udp.FIRST_USER_PORT) return true;
  return listHas(List.RtpPorts, source) || listHas(List.RtpPorts, destination);
}

/**
 * Notes a hash of a stream and its SSRC, and says whether it was seen lately. What only looks like RTP
 * has a new SSRC each time, and so never earns a context (RFC 2508 section 3.1).
 */
export function isFamiliar(hash: u32): bool {
  const mark = u16(hash | 1);
  for (let index: u32 = 0; index < SIGHTINGS; index++) {
    if (load<u16>(sightings + index * 2) == mark) return true;
  }
  store<u16>(sightings + (nextSighting++ % SIGHTINGS) * 2, mark);
  return false;
}

export function forgetSightings(): void {
  memory.fill(sightings, 0, SIGHTINGS * 2);
}
