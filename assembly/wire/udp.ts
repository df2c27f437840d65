import { load16, swap16 } from "../base/bytes";
import { addBytes, fold } from "../base/checksum";
import { IpProtocol, ipVersion } from "./ip";
import { Ipv4 } from "./ipv4";
import { Ipv6 } from "./ipv6";

/** UDP header (RFC 768), read in place. UDP-Lite (RFC 3828) has its checksum coverage at LENGTH. */
export namespace Udp {
  export const SIZE: u32 = 8;
  export const SOURCE_PORT: usize = 0;
  export const DESTINATION_PORT: usize = 2;
  export const LENGTH: usize = 4;
  export const CHECKSUM: usize = 6;
  export const FIRST_USER_PORT: u32 = 1024;

  /** The length field can be left out only if the packet's own length implies it. */
  export function lengthIsImplied(header: usize, available: u32): bool {
    return available >= SIZE && load16(header + LENGTH) == available;
  }

  /** Whether the checksum is on, covers at least `needed` bytes, and is right. */
  export function checksumHolds(ip: usize, protocol: u32, header: usize, size: u32, needed: u32): bool {
    let covered = size;
    if (protocol == IpProtocol.UdpLite && load16(header + LENGTH) != 0) covered = load16(header + LENGTH);
    if (covered < needed || covered > size || load16(header + CHECKSUM) == 0) return false;
    let sum = swap16(protocol) + swap16(size);
    if (ipVersion(ip) == 4) sum = addBytes(sum, ip + Ipv4.ADDRESSES, Ipv4.ADDRESSES_SIZE);
    else sum = addBytes(sum, ip + Ipv6.ADDRESSES, Ipv6.ADDRESSES_SIZE);
    return fold(addBytes(sum, header, covered)) == 0xffff;
  }
}
