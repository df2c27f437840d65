// Every number that crosses the core's boundary. With the exports in index.ts, this file is the
// source of the C header, the host's bindings and docs/reference.md. A released member keeps its
// name and value; new ones go at the end.

/** What a call returns. A call that yields a length or an address returns that in place of Ok. */
export enum Result {
  /** Done. */
  Ok = 0,
  /** The send queue has no room now. Transmit, then send the packet again. */
  QueueFull = -1,
  /** The network protocol of this packet is not open. */
  LinkDown = -2,
  /** The packet is longer than the peer's MRU, the preset's limit or the buffer given. */
  TooLong = -3,
  /** The bytes are not an IPv4 or IPv6 packet. */
  NotIp = -4,
  /** An argument is out of range. */
  BadArgument = -5,
  /** The preset leaves this feature out. */
  Unsupported = -6,
  /** The call does not apply in this state. */
  WrongState = -7,
  /** The packet was refused; a counter says why. */
  Dropped = -8,
  /** C only: a bounds check failed. The instance refuses every call until it is initialised again. */
  Trapped = -9,
}

/** What `set` changes and `get` reads. Negotiated settings apply from the next negotiation. */
export enum Setting {
  /** The longest packet to receive. Default 1500, or the preset's limit if that is less. */
  Mru = 0,
  /** The control characters that the peer must escape, one bit each. Default 0. */
  Accm = 1,
  /** 1 negotiates address, control and protocol field compression. Default 1. */
  FieldCompression = 2,
  /** Milliseconds before an unanswered request is repeated. Default 3000. */
  RestartMs = 3,
  /** Configure-Requests sent before giving up. Default 10. */
  MaxConfigure = 4,
  /** Terminate-Requests sent before giving up. Default 2. */
  MaxTerminate = 5,
  /** Configure-Naks sent before they turn into Configure-Rejects. Default 5. */
  MaxFailure = 6,
  /** Milliseconds of silence from the peer before an Echo-Request; 0 sends none. Default 10000. */
  EchoMs = 7,
  /** Unanswered Echo-Requests in a row that restart the link. Default 5. */
  EchoFailures = 8,
  /** Milliseconds before a link that ended tries again; 0 waits for the peer. Default 3000. */
  HoldoffMs = 9,
  /** 1 runs IPCP. Default 1. */
  Ipv4 = 10,
  /** 1 runs IPv6CP. Default 1. */
  Ipv6 = 11,
  /** Our IPv4 address, first octet highest; 0 asks the peer for one. Default 0. */
  LocalAddress = 12,
  /** The IPv4 address to give the peer; 0 takes the peer's word. Default 0. */
  PeerAddress = 13,
  /** 1 asks the peer for DNS servers. Default 0. */
  RequestDns = 14,
  /** The primary DNS server to give a peer that asks; 0 for none. Default 0. */
  OfferDns1 = 15,
  /** The secondary DNS server to give a peer that asks; 0 for none. Default 0. */
  OfferDns2 = 16,
  /** First half of our IPv6 interface identifier. With both halves 0 it is random. Default 0. */
  InterfaceIdHigh = 17,
  /** Second half of our IPv6 interface identifier. Default 0. */
  InterfaceIdLow = 18,
  /** The compression schemes to use, as a sum of Scheme members. Default: all in the preset. */
  Schemes = 19,
  /** The RohcMode that our decompressor asks for. May change at any time. Default Optimistic. */
  RohcMode = 20,
  /** 1 sends large CIDs. A stand-alone codec needs the same value at both ends. Default 0. */
  RohcLargeCids = 21,
  /** The highest CID. Default 15, or the preset's limit if that is less. */
  RohcMaxCid = 22,
  /** The ROHC profiles to use: bit N for profile N. Default: all but the link-layer assisted. */
  RohcProfiles = 23,
  /** Packets that carry each change, so one fewer may be lost in a row. Default 4. */
  RohcRepeats = 24,
  /** U-mode refreshes a whole context after this many packets, its dynamic part four times as often. Default 1024. */
  RohcRefreshPackets = 25,
  /** The same in milliseconds. Default 20000. */
  RohcRefreshMs = 26,
  /** MRRU: the longest segmented packet, with its CRC; 0 forbids segments. Default 0. */
  RohcMrru = 27,
  /** CLOCK_RESOLUTION of `tick` in milliseconds; 0 if it is no real clock. Default 1. */
  RohcClockMs = 28,
  /** The line's worst jitter in milliseconds; above 0 at both ends, RTP timestamps are timer-based. Default 0. */
  RohcJitterMs = 29,
  /** REVERSE_DECOMPRESSION_DEPTH in packets. Default 0. */
  RohcReverseDepth = 30,
  /** NO_OF_PACKET_SIZES_ALLOWED, chosen from the list RohcPayloadSizes; 0 for no limit. Default 0. */
  RohcPacketSizeCount = 31,
  /** LARGE_PACKETS_ALLOWED: 1 sends a packet above every listed size whole, 0 segments it. Default 0. */
  RohcLargePackets = 32,
  /** ALWAYS_PAD: 1 starts every packet that has a header with a padding octet. Default 0. */
  LlaAlwaysPad = 33,
  /** VERIFICATION_PERIOD: at least one packet in this many has a header; 0 for no rule. Default 0. */
  LlaVerificationPeriod = 34,
  /** The methods by which the peer must prove itself, as a sum of Auth members; 0 lets any peer in. Default 0. */
  RequireAuth = 35,
  /** The methods by which we prove ourselves, once we have a Name or a Secret. Default: both. */
  AllowAuth = 36,
  /** The framings to offer and accept, as a sum of Framing members. Slip stands alone. Slip and Qosppp are fixed once the link is started. Default: all in the preset but those two. */
  Framings = 37,
  /** 1 asks the peer to send a 32-bit FCS. Default 0. */
  Fcs32 = 38,
  /** The lines of the bundle, numbered from 0. Fixed once the link is started. Default 1. */
  Lines = 39,
  /** 1 asks for multilink headers with 12-bit sequence numbers, 0 for 24-bit ones. Default 0. */
  ShortSequence = 40,
  /** Our endpoint discriminator, as a locally assigned address; 0 sends none. Default: random. */
  EndpointId = 41,
  /** 1 asks the peer to let class numbers stand for protocol numbers. Default 1. */
  PrefixElision = 42,
  /** Milliseconds for which one multilink fragment may hold a line. Default 25. */
  DelayBudgetMs = 43,
  /** The most milliseconds by which one line of a bundle lags another. Default 1000. */
  ReorderMs = 44,
  /** The Balance that we ask of the peer. Default Off. */
  Balance = 45,
  /** Above 0, asks for numbered mode with this window: up to 7 is modulo 8, up to 127 modulo 128. Default 0. */
  Window = 46,
  /** Numbered mode's wait for an acknowledgement; 0 takes two longest frames at the line's rate, and 100 ms. Default 0. */
  T1Ms = 47,
  /** Milliseconds of silence before numbered mode polls the peer; at least twice T1 is used. Default 30000. */
  T3Ms = 48,
  /** Times that numbered mode tries again without progress before it restarts the line. Default 10. */
  N2 = 49,
  /** The size of the FCS on the QOSPPP streams that we send: 0, 1 or 2. Default 2. */
  StreamFcsBytes = 50,
  /** Code point: QOSPPP's LCP option. Default 85. */
  QosOption = 51,
  /** Code point: the protocol that sets QOSPPP streams up. Default 0x80E1. */
  StreamProtocol = 52,
  /** Code point: the first QOSPPP stream's protocol ID, odd and at most 0xEF. The others follow at steps of 2. Default 0xE1. */
  FirstStreamId = 53,
  /** Code point: link balancing's No-Fragmentation option. Default 240. */
  NoFragmentationOption = 54,
  /** Code point: link balancing's No-MP-Headers option. Default 241. */
  NoHeadersOption = 55,
}

/** Settings that hold up to 8 values. `append` adds one and `item` reads one. */
export enum List {
  /** UDP ports that carry RTP, to spare its recognition. */
  RtpPorts = 0,
  /** PACKET_SIZES_ALLOWED: ROHC packets are padded or segmented to these sizes. */
  RohcPacketSizes = 1,
  /** PAYLOAD_SIZES: the payload sizes to expect, commonest first. */
  RohcPayloadSizes = 2,
  /** PACKET_SIZES_USED. Read only. */
  RohcPacketSizesUsed = 3,
  /** PREFERRED_PACKET_SIZES that only packets without a header may have. */
  LlaNoHeaderSizes = 4,
  /** PREFERRED_PACKET_SIZES that only packets with a header may have. */
  LlaHeaderSizes = 5,
  /** TCP and UDP ports whose packets are RealTime, whatever their DSCP. */
  RealTimePorts = 6,
  /** Ports whose packets are Interactive. */
  InteractivePorts = 7,
  /** Ports whose packets are Bulk. */
  BulkPorts = 8,
}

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
}

/** What `counter` reads. Counters wrap at 2^32. Each name that starts with Drop is a refusal. */
export enum Counter {
  /** IP packets that left the send queue for the line. */
  PacketsSent = 0,
  /** IP packets handed to the embedder. */
  PacketsDelivered = 1,
  /** Frames sent. */
  FramesSent = 2,
  /** Frames received with a good FCS. */
  FramesReceived = 3,
  /** Times that LCP opened. */
  LinkUps = 4,
  /** Times that the peer stopped answering Echo-Requests. */
  EchoTimeouts = 5,
  /** Times that the line was found looped back. */
  LoopsDetected = 6,
  /** Header bytes that a compressor took in. */
  HeaderBytesIn = 7,
  /** Header bytes that it put out for them. */
  HeaderBytesOut = 8,
  /** ROHC contexts repaired without the compressor's help. */
  RohcRepairs = 9,
  /** ROHC feedback elements sent. */
  RohcFeedbackSent = 10,
  /** ROHC feedback elements received. */
  RohcFeedbackReceived = 11,
  /** Refused ROHC packets that reverse decompression delivered later. */
  RohcReversed = 12,
  /** A frame's FCS was wrong. */
  DropBadFcs = 13,
  /** A frame was too short to hold an FCS and a protocol. */
  DropRuntFrame = 14,
  /** A frame or the packet in it was longer than the preset's limit. */
  DropLongFrame = 15,
  /** The sender aborted a frame. */
  DropAbortedFrame = 16,
  /** A frame had a protocol that is unknown or was not negotiated. */
  DropUnknownProtocol = 17,
  /** A packet came or was due to leave while its protocol was not open. */
  DropNotOpen = 18,
  /** A control packet was malformed or answered no request of ours. */
  DropBadControl = 19,
  /** The control queue had no room for a packet. */
  DropControlQueueFull = 20,
  /** A frame held no IP packet of the version it named. */
  DropNotIp = 21,
  /** A VJ packet was malformed or named a slot that is not in use. */
  DropVjMalformed = 22,
  /** A VJ packet relied on one that was lost. */
  DropVjTossed = 23,
  /** A ROHC packet was cut short or broke its format. */
  DropRohcMalformed = 24,
  /** A ROHC packet had no context, or only a damaged one. */
  DropRohcNoContext = 25,
  /** A ROHC header failed its CRC. */
  DropRohcBadCrc = 26,
  /** A ROHC packet followed a gap, and its header could not be confirmed. */
  DropRohcUnconfirmed = 27,
  /** A ROHC packet had a profile that is not in use. */
  DropRohcProfile = 28,
  /** A ROHC packet needed a higher CID, more IP headers or longer lists than the preset has. */
  DropRohcNoRoom = 29,
  /** ROHC segments did not make a whole packet within the MRRU. */
  DropRohcSegment = 30,
  /** ROHC feedback was malformed, failed its CRC or had no context. */
  DropRohcFeedback = 31,
  /** Times that either end failed to prove itself. */
  AuthFailures = 32,
  /** Times that a line was ended because it leads to another peer, or has other terms, than the bundle. */
  BundleMismatches = 33,
  /** Packets that went ahead of one that had begun to leave. */
  Interruptions = 34,
  /** Frames that numbered mode sent again. */
  Retransmissions = 35,
  /** Times that numbered mode gave a line up. */
  NumberedResets = 36,
  /** A gap in sequence numbers showed that fragments were lost. */
  DropLostFragment = 37,
  /** A fragment came late, or without its packet's beginning. */
  DropStrayFragment = 38,
  /** A fragment was cut short, or named a class or level that was not negotiated. */
  DropBadFragment = 39,
  /** There was no room to keep a fragment. */
  DropReassemblyFull = 40,
  /** A numbered frame was not the next one. The peer sends it again. */
  DropOutOfSequence = 41,
  /** A numbered frame had a wrong address, control field or acknowledgement. */
  DropBadNumbered = 42,
  /** A QOSPPP stream packet was cut short, or its stream is not set up. */
  DropBadStream = 43,
}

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

export const ABI_VERSION: u32 = 1;
export const SETTING_COUNT: u32 = Setting.NoHeadersOption + 1;
export const LIST_COUNT: u32 = List.BulkPorts + 1;
export const STATUS_COUNT: u32 = Status.PacketLineBytes + 1;
export const COUNTER_COUNT: u32 = Counter.DropBadStream + 1;
