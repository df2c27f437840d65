// The packet at hand. One is worked on at a time, so compressor and decompressor share these.
import { ROHC_IP_HEADERS } from "../../config";
import { Udp } from "../../wire/udp";
import { Flow } from "./flow";
import { hasPorts, hasRtp } from "./profile";

const ipHeaders = memory.data(ROHC_IP_HEADERS * 4, 4);
const ids = memory.data(ROHC_IP_HEADERS * 2, 2);

/** The uncompressed header: where its parts lie, and the values that change with each packet. */
export namespace Header {
  /** What follows the last IP header and its extension headers. */
  export let transport: usize = 0;
  export let payload: usize = 0;
  /** The end of the payload, before the trailer of a null ESP header. */
  export let payloadEnd: usize = 0;

  export let marker: bool = false;
  export let checksum: u32 = 0;
  export let coverage: u32 = 0;

  export function ip(level: u32): usize {
    return load<u32>(ipHeaders + level * 4);
  }

  export function placeIp(level: u32, at: usize): void {
    store<u32>(ipHeaders + level * 4, at);
  }

  export function id(level: u32): u32 {
    return load<u16>(ids + level * 2);
  }

  export function setId(level: u32, value: u32): void {
    store<u16>(ids + level * 2, value);
  }

  /** Whether the transport checksum vouches for the ports and, with RTP, for SN and timestamp. */
  export function checksumHolds(flow: Flow): bool {
    if (!hasPorts(flow.profile)) return false;
    const last = u32(flow.levelCount) - 1;
    const needed = hasRtp(flow.profile) ? u32(payload - transport) : Udp.SIZE;
    return Udp.checksumHolds(ip(last), flow.level(last).protocol, transport, u32(payloadEnd - transport), needed);
  }
}

/** The compressed header: the low bits of each field, and how many of them it carries. */
export namespace Bits {
  export let sn: u32 = 0;
  export let snCount: u32 = 0;
  export let ts: u32 = 0;
  export let tsCount: u32 = 0;
  export let isScaled: bool = true;
  /** The offset of the IP-ID at Flow.idIndex. */
  export let id: u32 = 0;
  export let idCount: u32 = 0;
  export let outerId: u32 = 0;
  export let outerIdCount: u32 = 0;
  export let crc: u32 = 0;
  export let crcCount: u32 = 0;
  /** The Mode field; NO_MODE if the header has none. */
  export let mode: u32 = 0;

  export function clear(): void {
    sn = 0;
    snCount = 0;
    ts = 0;
    tsCount = 0;
    isScaled = true;
    id = 0;
    idCount = 0;
    outerIdCount = 0;
    crcCount = 0;
    mode = NO_MODE;
  }
}

export const NO_MODE: u32 = 4;
