// The trailer of a null ESP header (RFC 3095 section 5.8.4.3). Unless the header travels whole, the
// trailer loses its Next Header and its default padding.
import { load8, store8 } from "../../../base/bytes";
import { INBOX, INBOX_BYTES } from "../../../base/frame";
import { Esp } from "../../../wire/esp";
import { IpProtocol } from "../../../wire/ip";
import { Flow, NO_LEVEL } from "../flow";
import { Header } from "../header";
import { protocolAt } from "./headers";
import { listAt, listCount, NOT_FOUND } from "./list";

/** The level whose list has a null ESP header, or NO_LEVEL. */
export function nullEspLevel(flow: Flow): u32 {
  for (let level: u32 = 0; level < flow.levelCount; level++) {
    if (listCount(level) != 0 && listAt(level).placeOfType(IpProtocol.Esp) != NOT_FOUND) return level;
  }
  return NO_LEVEL;
}

export function isTrailerWhole(level: u32): bool {
  return listAt(level).isGiven(listAt(level).placeOfType(IpProtocol.Esp));
}

/** Shortens the trailer of the packet that ends at `end`, and returns the new end. */
export function shortenTrailer(end: usize): usize {
  store8(Header.payloadEnd, load8(end - Esp.TRAILER_SIZE));
  memory.copy(Header.payloadEnd + 1, end - Esp.AUTHENTICATION_SIZE, Esp.AUTHENTICATION_SIZE);
  return Header.payloadEnd + 1 + Esp.AUTHENTICATION_SIZE;
}

/** Sets Header.payloadEnd from the whole trailer that ends at `end`; false if there is no room for one. */
export function findTrailer(end: usize): bool {
  const available = u32(end - Header.payload);
  if (available < Esp.TRAILER_SIZE) return false;
  const size = Esp.TRAILER_SIZE + load8(end - Esp.TRAILER_SIZE);
  Header.payloadEnd = end - size;
  return size <= available;
}

export function hasDefaultPadding(end: usize): bool {
  return Esp.hasDefaultPadding(end - Esp.TRAILER_SIZE, load8(end - Esp.TRAILER_SIZE));
}

/** Undoes `shortenTrailer` in the inbox, and returns the new end; 0 if that cannot be done. */
export function restoreTrailer(flow: Flow, level: u32, end: usize, addsPadding: bool): usize {
  if (end - Header.payload <= Esp.AUTHENTICATION_SIZE) return 0;
  let at = end - Esp.AUTHENTICATION_SIZE - 1;
  const padLength = load8(at);
  const padding = addsPadding ? padLength : 0;
  if (end + padding + 1 > INBOX + INBOX_BYTES) return 0;
  memory.copy(at + padding + 2, at + 1, Esp.AUTHENTICATION_SIZE);
  for (let value: u32 = 1; value <= padding; value++) store8(at++, value);
  store8(at, padLength);
  store8(at + 1, protocolAt(level, listAt(level).placeOfType(IpProtocol.Esp) + 1, flow.level(level).protocol));
  return end + padding + 1;
}
