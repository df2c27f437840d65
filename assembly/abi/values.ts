/** The phases of RFC 1661 section 3.2. */
export enum Phase {
  /** The link is closed, has no line, or waits to try again. */
  Dead = 0,
  /** LCP is negotiating. */
  Establish = 1,
  /** LCP is open, and a network protocol is still negotiating. */
  Network = 2,
  /** Every network protocol has opened or given up. */
  Running = 3,
  /** LCP is closing. */
  Terminate = 4,
  /** LCP is open, and authentication or the start of numbered mode is under way. */
  Authenticate = 5,
}

/** Compression schemes, one bit each. */
export enum Scheme {
  /** Van Jacobson TCP/IP compression (RFC 1144). */
  Vj = 1,
  /** Robust Header Compression (RFC 5795). */
  Rohc = 2,
  /** IP header compression (RFC 2507). */
  Iphc = 4,
  /** Compressed RTP (RFC 2508). It includes Iphc. */
  Crtp = 8,
  /** Enhanced CRTP (RFC 3545). It includes Crtp, for a peer that has no more. */
  Ecrtp = 16,
  /** Keyword compression of RTP (draft-ietf-rohc-rtp-kw-00). */
  Keyword = 32,
  /** MPLS/IP header compression of labelled packets (draft-berger-mpls-hdr-comp-00). */
  Mpls = 64,
  /** 6LoWPAN header compression (RFC 6282), on carrier Ieee802154 only. */
  Lowpan = 128,
}

/** Ways to put packets on a line, one bit each. */
export enum Framing {
  /** Whole packets in HDLC-like frames (RFC 1662). Every PPP link can fall back to it. */
  Hdlc = 1,
  /** SLIP (RFC 1055) in place of PPP; with Scheme Vj it is CSLIP. */
  Slip = 2,
  /** Multilink (RFC 1990). */
  Mp = 4,
  /** Multi-class multilink (RFC 2686). */
  Mcml = 8,
  /** Suspend and resume with compact fragments (RFC 2687). */
  Compact = 16,
  /** Suspend and resume with extended compact fragments (RFC 2687). */
  Extended = 32,
  /** QOSPPP's pre-emption (draft-ietf-issll-framing-ext-00). */
  Qosppp = 64,
}

/** What takes the link's frames. Beside Serial they have one bit each, and use `transmitFrame` and `receiveFrame`. */
export enum Carrier {
  /** A stream of bytes, through `transmit` and `receive`. */
  Serial = 0,
  /** An MPLS pseudowire (RFC 4901). A frame starts with its label stack. */
  MplsPw = 1,
  /** PPP in L2TP (RFC 2661). A frame is the payload of a UDP datagram. */
  L2tp = 2,
  /** L2TP with its header compression (draft-ietf-l2tpext-l2tphc-06), if the peer has that. */
  L2tphc = 4,
  /** 6LoWPAN in IEEE 802.15.4 data frames (RFC 4944). */
  Ieee802154 = 8,
}

/** Which of a carrier's ways a frame takes. */
export enum FramePath {
  /** Its usual one. */
  Main = 0,
  /** L2TPHC's parallel channel: the frame is the payload of an IP packet of protocol 115. */
  Parallel = 1,
  /** A pseudowire's LDP session: the frame is one LDP message. */
  Signalling = 2,
}

/** Whether 6LoWPAN may leave UDP checksums out. That needs another integrity check (RFC 6282 section 4.3.2). */
export enum ChecksumElision {
  /** They are sent, and a packet without one is dropped. */
  Off = 0,
  /** They are sent, and one that is left out is computed. */
  Accept = 1,
  /** They are left out too. */
  Elide = 2,
}

/** The two ends of an L2TP tunnel. */
export enum L2tpRole {
  /** The access concentrator, which opens the tunnel and places the call. */
  Lac = 0,
  /** The network server, which waits for one. */
  Lns = 1,
}

/** What a bundle's receiver cannot do (draft-ietf-pppext-lbd-03). */
export enum Balance {
  /** It takes fragments. */
  Off = 0,
  /** It takes multilink headers, but only on whole packets. */
  NoFragmentation = 1,
  /** It takes no multilink headers, so each flow keeps to one line. */
  NoHeaders = 2,
}

/** How urgent a packet is. A preset with fewer classes merges Interactive, then RealTime, into Bulk. */
export enum TrafficClass {
  /** The link chooses, by the port lists, then the DSCP, then by recognising RTP. */
  Auto = 0,
  /** It gives way to the others. */
  Bulk = 1,
  /** It goes before Bulk. */
  Interactive = 2,
  /** It goes before all but PPP's own packets. */
  RealTime = 3,
}

/** Authentication methods, one bit each. */
export enum Auth {
  /** PAP (RFC 1334), which sends the secret as it is. */
  Pap = 1,
  /** CHAP with MD5 (RFC 1994). */
  Chap = 2,
}

/** What authentication needs. No call reads these back. */
export enum Credential {
  /** Our name. */
  Name = 0,
  /** The secret that proves it. */
  Secret = 1,
  /** The name that the peer must give. Unset, any name will do. */
  PeerName = 2,
  /** The secret that the peer must know. Unset, no peer passes. */
  PeerSecret = 3,
  /** Random bytes, new at each start, that make our CHAP challenges unpredictable. */
  Entropy = 4,
  /** The secret that both ends of an L2TP tunnel must know. Unset, neither is challenged. */
  TunnelSecret = 5,
  /** Our host name in L2TP. Unset, it is "thinlink". */
  HostName = 6,
}

/** ROHC's modes of operation, with their values on the wire. */
export enum RohcMode {
  /** No feedback; contexts are refreshed periodically. */
  Unidirectional = 1,
  /** Feedback asks for repairs. */
  Optimistic = 2,
  /** Only acknowledged headers are references. */
  Reliable = 3,
}

/** What a compressed packet is: its PPP protocol number, where it has one. */
export enum Protocol {
  /** ROHC with small CIDs. */
  RohcSmallCid = 0x0003,
  /** ROHC with large CIDs. */
  RohcLargeCid = 0x0005,
  /** An IPv4 packet as it is. */
  Ipv4 = 0x0021,
  /** VJ's COMPRESSED_TCP. */
  VjCompressed = 0x002d,
  /** VJ's UNCOMPRESSED_TCP. */
  VjUncompressed = 0x002f,
  /** An IPv6 packet as it is. */
  Ipv6 = 0x0057,
  /** FULL_HEADER of IPHC and CRTP. */
  FullHeader = 0x0061,
  /** IPHC's COMPRESSED_TCP. */
  CompressedTcp = 0x0063,
  /** IPHC's COMPRESSED_NON_TCP. */
  CompressedNonTcp = 0x0065,
  /** CRTP's COMPRESSED_UDP with an 8-bit CID. */
  CompressedUdp8 = 0x0067,
  /** CRTP's COMPRESSED_RTP with an 8-bit CID. */
  CompressedRtp8 = 0x0069,
  /** A labelled packet as it is. `outputProtocol` also gives it for one that `deliver` gave. */
  Mpls = 0x0281,
  /** IPHC's COMPRESSED_TCP_NODELTA. */
  CompressedTcpNoDelta = 0x2063,
  /** CONTEXT_STATE of IPHC and CRTP. */
  ContextState = 0x2065,
  /** CRTP's COMPRESSED_UDP with a 16-bit CID. */
  CompressedUdp16 = 0x2067,
  /** CRTP's COMPRESSED_RTP with a 16-bit CID. */
  CompressedRtp16 = 0x2069,
  /** A ROHC no-header packet (RFC 4362), which PPP cannot carry. */
  RohcNoHeader = 0x10000,
}

/** Events that `signal` reports to the compressors. */
export enum Signal {
  /** CONTEXT_REINITIALIZATION: send every context afresh. */
  Reinitialize = 0,
  /** The link layer dropped a damaged frame. */
  FrameError = 1,
  /** PHYSICAL_PACKET_LOSS: the link lost one packet of CID 0. */
  PhysicalPacketLoss = 2,
  /** PRE_LINK_PACKET_LOSS: the sender's assisting layer left out one packet of CID 0. */
  PreLinkPacketLoss = 3,
}

/** The other forms of a packet that `alternative` gives an assisting layer (RFC 4362 section 4.2.1). */
export enum Alternative {
  /** NHP: the payload alone. */
  NoHeader = 0,
  /** CSP: the header alone. */
  ContextSynchronization = 1,
  /** CCP: a CRC over the header. */
  ContextCheck = 2,
}

/** Whether a packet may go without a header (RFC 4362), and if not, why. */
export enum Headerless {
  /** It may. */
  Allowed = 0,
  /** It is not RTP, or the link-layer assisted profile is off. */
  NotRtp = 1,
  /** Its UDP checksum is on, and must be sent. */
  UdpChecksum = 2,
  /** Its IP ID does not follow the RTP sequence number. */
  IpId = 3,
  /** Its RTP marker bit is set. */
  Marker = 4,
  /** Another flow has CID 0. */
  NotCidZero = 5,
  /** R-mode forbids it. */
  ReliableMode = 6,
  /** The context is being set up, changed, refreshed or verified. */
  ContextUpdate = 7,
  /** Its payload does not have one of the preferred sizes. */
  PayloadSize = 8,
  /** An AH, GRE or ESP header adds bytes to every packet. */
  ExtensionHeader = 9,
}
