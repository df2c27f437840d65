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
  /** The compression schemes to use, as a sum of Scheme members. Default: all in the preset but the drafts, Keyword and Mpls. */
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
  // From 256 on, the carriers' own: they take no room in a preset that has only the serial line.
  /** The Carrier. Any but Serial sets Framings to Hdlc, and rules out Lines, Window and Fcs32. Fixed once the link is started. Default: the lowest in the preset. */
  Carrier = 256,
  /** The label of the pseudowire that we receive on. Default 16. */
  PwLabel = 257,
  /** The label of the pseudowire that we send on; 0 learns it, and the peer's parameters, by LDP. Default 0. */
  PwPeerLabel = 258,
  /** The label with which the MPLS tunnel reaches us, and so uncompressed packets do; 0 for none. Default 0. */
  TunnelLabel = 259,
  /** The label of the MPLS tunnel to the peer; 0 if the peer is the next hop. Default 0. */
  PeerTunnelLabel = 260,
  /** The EXP bits of the labels that we send. Default 0. */
  PwExp = 261,
  /** The 802.15.4 PAN identifier. Default 0xABCD. */
  PanId = 262,
  /** Our 802.15.4 short address; 0xFFFE for none. With neither address, a node takes its source from each packet, and hears every frame. Default 0xFFFE. */
  ShortAddress = 263,
  /** First half of our 802.15.4 extended address. With both halves 0 we have none. Default 0. */
  ExtendedAddressHigh = 264,
  /** Second half of our extended address. Default 0. */
  ExtendedAddressLow = 265,
  /** The short address of the neighbour that takes unicast packets which are not link-local, and in a mesh all; 0xFFFE for none. With no next hop, the destination is taken to be a neighbour. Default 0xFFFE. */
  NextHopShort = 266,
  /** First half of that neighbour's extended address, if it has no short one. Default 0. */
  NextHopHigh = 267,
  /** Second half of that neighbour's extended address. Default 0. */
  NextHopLow = 268,
  /** The longest 802.15.4 frame to send, with its FCS: 88 to 127. Less leaves room for link-layer security. Default 127. */
  RadioFrameBytes = 269,
  /** 1 adds and checks the FCS of 802.15.4 frames; 0 leaves it to the radio. Default 1. */
  RadioFcs = 270,
  /** 1 asks for an acknowledgement of each unicast frame. Default 1. */
  RadioAckRequest = 271,
  /** Above 0, frames have a mesh header with this many hops left. Default 0. */
  MeshHops = 272,
  /** 1 passes on mesh frames for other nodes, and floods numbered broadcasts. Default 0. */
  MeshForwarding = 273,
  /** The longest packet over 802.15.4, at most 2047. It applies when the link starts. Default 1280. */
  LowpanMtu = 274,
  /** Milliseconds for which a 6LoWPAN packet's fragments are kept, at most 60000. Default 60000. */
  ReassemblyMs = 275,
  /** The ChecksumElision of 6LoWPAN. Default Off. */
  UdpChecksumElision = 276,
  /** First 32 bits of the prefix for DefineContext. Default 0. */
  ContextPrefix1 = 277,
  /** Its second 32 bits. Default 0. */
  ContextPrefix2 = 278,
  /** Its third 32 bits. Default 0. */
  ContextPrefix3 = 279,
  /** Its last 32 bits. Default 0. */
  ContextPrefix4 = 280,
  /** Its length in bits; 0 makes DefineContext remove a context. Default 0. */
  ContextPrefixLength = 281,
  /** Setting this to a number from 0 to 15 gives that 6LoWPAN context the prefix of the five settings above. */
  DefineContext = 282,
  /** 1 sends and reads TCPHC (draft-aayadi-6lowpan-tcphc-01). Every neighbour must have it. Default 0. */
  Tcphc = 283,
  /** 1 sends a SYN with CID 0, and so leaves the choice of a CID to the node. Default 0. */
  TcphcEdgeRouter = 284,
  /** 1 sends every CID in 16 bits; 0 only those above 255. Default 0. */
  TcphcLongCids = 285,
  /** Segments that carry each change, from 1 to 3, so one fewer may be lost in a row. 1 is the draft's rule. Default 2. */
  TcphcRepeats = 286,
  /** A full header follows this many others; 0 for no rule. Default 64. */
  TcphcRefreshSegments = 287,
  /** Milliseconds of silence after which a connection's context may be taken; a full header follows half as long a pause. The same at both ends. Default 120000. */
  TcphcIdleMs = 288,
  /** Code point: the NHC octet of a full header with a 16-bit CID, from 0x02 to 0xBF. Default 2. */
  TcphcLongFullHeader = 289,
  /** The PW ID by which LDP knows the pseudowire; both ends need the same. Default 1. */
  PwId = 290,
  /** The longest that a carrier's path may hold a frame back while later ones pass; 0 if it keeps order. Above 0, it rules out ROHC's R-mode, segments and reverse decompression (RFC 4224), and sets IphcReordering. Default 0. */
  PathReorderMs = 291,
  /** Our L2tpRole. Fixed once the link is started. Default Lac. */
  L2tpRole = 292,
  /** Milliseconds before an L2TP control message is first sent again; the wait doubles three times, and on until it is 8 seconds or more. Default 1000. */
  L2tpRetransmitMs = 293,
  /** Times that it is sent again before the tunnel is given up. Default 5. */
  L2tpRetries = 294,
  /** Milliseconds of silence from the peer before a HELLO; 0 sends none. Default 60000. */
  L2tpHelloMs = 295,
  /** 1 numbers L2TP's data messages, so that a loss is noticed and a late one dropped. It rules L2TPHC out. Default 0. */
  L2tpSequencing = 296,
  /** 1 leaves out a data message's length, and what PPP lets us of address, control and protocol: 5 bytes. Default 0. */
  L2tpShortHeaders = 297,
  /** 1 offers L2TPHC-PPP-Protocol, so that the parallel channel has no PPP header and carries one protocol. Default 1. */
  L2tphcOmitsPpp = 298,
  /** The PPP protocol that a LAC names in it; 0 takes the commonest of the best scheme in Schemes. Default 0. */
  L2tphcProtocol = 299,
  /** Code point: the attribute of L2TPHC-No-Header. Default 0xFF01. */
  L2tphcNoHeaderAvp = 300,
  /** Code point: the attribute of L2TPHC-PPP-Protocol. Default 0xFF02. */
  L2tphcProtocolAvp = 301,
  // From 512 on, those of IPHC, CRTP, keyword and MPLS compression.
  /** The TCP contexts that we offer for IPHC, which is TCP_SPACE plus one; 0 compresses no TCP. Default 16. */
  IphcTcpContexts = 512,
  /** The same for all other streams, CRTP's among them: NON_TCP_SPACE plus one. Default 16. */
  IphcNonTcpContexts = 513,
  /** F_MAX_PERIOD: the most non-TCP packets that we want between full headers; 0 for no limit. Default 256. */
  IphcMaxPeriod = 514,
  /** F_MAX_TIME: the same in seconds. Default 5. */
  IphcMaxTime = 515,
  /** MAX_HEADER: the longest header that we decompress, without labels. Default 168. */
  IphcMaxHeader = 516,
  /** 1 sends every non-TCP CID in 16 bits, and 0 only those above 255. Default 0. */
  IphcLargeCids = 517,
  /** Packets that carry each change: ECRTP's N plus one, and TCP's full headers. At most 8. Default 3. */
  IphcRepeats = 518,
  /** EXPECT_REORDERING: 1 sends TCP without deltas, and ECRTP's fields as absolute values. Default 0. */
  IphcReordering = 519,
  /** 1 refreshes CRTP and ECRTP contexts periodically, for a link with no way back. Default 0. */
  CrtpRefresh = 520,
  /** 1 adds ECRTP's headers checksum to streams that have no UDP checksum. Default 1. */
  EcrtpChecksum = 521,
  /** The Full Header or update packets in a row that keyword compression sends. At most 4. Default 3. */
  KeywordRepeats = 522,
  /** Code point: the first of keyword compression's five protocol numbers, at steps of 2. Default 0xF1. */
  KeywordProtocol = 523,
  /** 1 runs MPLSCP, so that labelled packets can be sent. Scheme Mpls does so too. Default 0. */
  Mpls = 524,
  /** 1 says that the packets given to `send`, `classify` and `compress` start with a label stack. May change between packets. Default 0. */
  MplsInput = 525,
  /** Code point: MPLSCP's compression option. Default 1. */
  MplsOption = 526,
  /** Code point: the first of MPLS/IP header compression's ten protocol numbers, at steps of 2. Default 0xBB. */
  MplsProtocol = 527,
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

export const SETTING_COUNT: u32 = Setting.NoHeadersOption + 1;
export const LIST_COUNT: u32 = List.BulkPorts + 1;
export const CARRIER_SETTING_COUNT: u32 = Setting.L2tphcProtocolAvp - 255;
