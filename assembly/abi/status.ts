/** What `status` reads. */
export enum Status {
  /** The link's Phase. */
  Phase = 0,
  /** 1 while IPv4 packets can be sent. */
  Ipv4Open = 1,
  /** 1 while IPv6 packets can be sent. */
  Ipv6Open = 2,
  /** The longest packet that `send` takes. */
  Mtu = 3,
  /** Our IPv4 address. */
  LocalAddress = 4,
  /** The peer's IPv4 address. */
  PeerAddress = 5,
  /** The primary DNS server that the peer gave. */
  Dns1 = 6,
  /** The secondary DNS server that the peer gave. */
  Dns2 = 7,
  /** First half of our IPv6 interface identifier. */
  InterfaceIdHigh = 8,
  /** Second half of our IPv6 interface identifier. */
  InterfaceIdLow = 9,
  /** First half of the peer's IPv6 interface identifier. */
  PeerInterfaceIdHigh = 10,
  /** Second half of the peer's IPv6 interface identifier. */
  PeerInterfaceIdLow = 11,
  /** The schemes that compress the IPv4 packets we send. */
  Ipv4Schemes = 12,
  /** The schemes that compress the IPv6 packets we send. */
  Ipv6Schemes = 13,
  /** 1 while the line returns our own frames. */
  LoopedBack = 14,
  /** The longest packet that the preset takes. */
  MaxPacket = 15,
  /** The size of the line buffer. */
  LineBytes = 16,
  /** The schemes in the preset. */
  BuiltSchemes = 17,
  /** Bytes of one ROHC compressor context and one decompressor context. */
  RohcContextBytes = 18,
  /** The RohcMode of the last packet decompressed. */
  RohcMode = 19,
  /** Why the last packet compressed needs a header, as a Headerless member. */
  Headerless = 20,
  /** The CID of the last ROHC packet compressed. */
  RohcCid = 21,
  /** The sequence number of the last ROHC packet compressed. */
  RohcSequenceNumber = 22,
  /** The number of ROHC contexts in each direction. */
  RohcContexts = 23,
  /** The framings in the preset. */
  BuiltFramings = 24,
  /** The Framing of the packets we send; 0 while the link is down. */
  Framing = 25,
  /** The lines that carry packets: bit N for line N. */
  Members = 26,
  /** The lines that are in numbered mode: bit N for line N. */
  NumberedLines = 27,
  /** The size of the FCS that we send on the first line that carries packets. */
  FcsBytes = 28,
  /** The Balance of the packets we send. */
  Balance = 29,
  /** 1 while a packet waits for a line, an acknowledgement or an earlier fragment. */
  Backlog = 30,
  /** The line bytes that brought the last packet received. */
  PacketLineBytes = 31,
  // From 256 on, the carriers' own.
  /** The carriers in the preset beside Serial, which it has if it has a framing. */
  BuiltCarriers = 256,
  /** The label of the pseudowire that we send on; 0 while it is down. */
  PwPeerLabel = 257,
  /** The LDP status code with which either end last refused a label mapping; 0 once the pseudowire is up. */
  PwRefusal = 258,
  /** The fault bits of the peer's PW Status TLV. */
  PwPeerStatus = 259,
  /** Our ID of the L2TP tunnel; 0 while it is not established. */
  TunnelId = 260,
  /** Our ID of its session; 0 while that is not established. */
  SessionId = 261,
  /** The `source` of the tunnel's peer, to which an LNS sends its frames. */
  TunnelPeer = 262,
  /** Why either end last ended a tunnel or session: the result code times 65536, plus the error code. 0 once a session is up. */
  TunnelResult = 263,
  /** 1 while L2TPHC's parallel channel is open. */
  L2tphcOpen = 264,
  /** The PPP protocol that we send on it without a header; 0 if packets keep theirs. */
  L2tphcProtocol = 265,
  // From 512 on, those of IPHC, CRTP, keyword and MPLS compression.
  /** 1 while labelled packets can be sent. */
  MplsOpen = 512,
  /** The schemes that compress the labelled packets we send. */
  MplsSchemes = 513,
}

export const STATUS_COUNT: u32 = Status.PacketLineBytes + 1;
export const CARRIER_STATUS_COUNT: u32 = Status.L2tphcProtocol - 255;
