/** How a packet's transport header came. Those of TCP are last. */
export enum Transport {
  Other,
  Udp,
  UdpWithoutChecksum,
  RegularTcp,
  FullTcp,
  MostlyCompressedTcp,
  CompressedTcp,
}

/** What a first frame leaves to be done once the packet is whole. Offsets are from the packet's start. */
@unmanaged
export class Unfinished {
  transport: Transport;
  /** The innermost IPv6 header, its routing header or 0, and its transport header. */
  ip: u16;
  routing: u16;
  header: u16;
  /** TCPHC's: the CID of a full header, or the first two octets of a compressed one. */
  code: u16;

  clear(): void {
    memory.fill(changetype<usize>(this), 0, offsetof<Unfinished>());
  }
}
