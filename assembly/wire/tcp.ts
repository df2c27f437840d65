import { load8, load32, store8, swap16 } from "../base/bytes";
import { addBytes, addWord, fold } from "../base/checksum";
import { IpProtocol, ipVersion } from "./ip";
import { Ipv4 } from "./ipv4";
import { Ipv6 } from "./ipv6";

/** Option kinds (RFC 9293, RFC 7323 and RFC 2018). */
export enum TcpOption {
  Eol = 0,
  Nop = 1,
  Mss = 2,
  WindowScale = 3,
  SackPermitted = 4,
  Sack = 5,
  Timestamp = 8,
}

/** TCP header (RFC 9293), read in place. */
export namespace Tcp {
  export const SIZE: u32 = 20;
  export const LONGEST_OPTIONS: u32 = 40;
  export const LONGEST: u32 = SIZE + LONGEST_OPTIONS;
  export const PORTS: usize = 0;
  export const DESTINATION_PORT: usize = 2;
  export const SEQUENCE: usize = 4;
  export const ACKNOWLEDGMENT: usize = 8;
  export const DATA_OFFSET: usize = 12;
  export const FLAGS: usize = 13;
  export const WINDOW: usize = 14;
  export const CHECKSUM: usize = 16;
  export const URGENT_POINTER: usize = 18;

  export const FIN: u32 = 0x01;
  export const SYN: u32 = 0x02;
  export const RST: u32 = 0x04;
  export const PSH: u32 = 0x08;
  export const ACK: u32 = 0x10;
  export const URG: u32 = 0x20;
  /** CWR and ECE. */
  export const ECN_FLAGS: u32 = 0xc0;
  /** In the octet at DATA_OFFSET. */
  export const RESERVED: u32 = 0x0f;

  export const OPTION_LENGTH: usize = 1;
  export const OPTION_DATA: u32 = 2;
  export const MSS_SIZE: u32 = 4;
  export const WINDOW_SCALE_SIZE: u32 = 3;
  export const TIMESTAMP_SIZE: u32 = 10;
  export const TSVAL: usize = 2;
  export const TSECHO: usize = 6;
  export const SACK_BLOCK: u32 = 8;

  export function size(header: usize): u32 {
    return (load8(header + DATA_OFFSET) >> 4) * 4;
  }

  /** Whether the options are NOP, NOP and a timestamp, as RFC 7323 appendix A suggests. */
  export function hasOnlyTimestamp(options: usize, size: u32): bool {
    return size == 2 + TIMESTAMP_SIZE && load<u32>(options) == 0x0a080101;
  }

  export function sequence(header: usize): u32 {
    return load32(header + SEQUENCE);
  }

  export function setSize(header: usize, bytes: u32): void {
    store8(header + DATA_OFFSET, (bytes << 2) | (load8(header + DATA_OFFSET) & RESERVED));
  }

  function pseudoHeaderSum(ip: usize, segmentSize: u32): u32 {
    const sum = swap16(IpProtocol.Tcp) + swap16(segmentSize);
    if (ipVersion(ip) == 6) return addBytes(sum, ip + Ipv6.ADDRESSES, Ipv6.ADDRESSES_SIZE);
    return addWord(addWord(sum, load<u32>(ip + Ipv4.ADDRESSES)), load<u32>(ip + Ipv4.ADDRESSES + 4));
  }

  /** Whether the checksum is as a stack leaves it for a network card to finish. */
  export function isOffloaded(ip: usize, header: usize, payloadSize: u32): bool {
    return fold(pseudoHeaderSum(ip, size(header) + payloadSize)) == u32(load<u16>(header + CHECKSUM));
  }

  /** Whether the checksum is right. The payload need not follow the header. */
  export function checksumHolds(ip: usize, header: usize, payload: usize, payloadSize: u32): bool {
    const sum = pseudoHeaderSum(ip, size(header) + payloadSize);
    return fold(addBytes(addBytes(sum, header, size(header)), payload, payloadSize)) == 0xffff;
  }

  export function isWhole(header: usize, available: u32): bool {
    return available >= SIZE && size(header) >= SIZE && size(header) <= available;
  }
}
