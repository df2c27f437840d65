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
  // From 256 on, the carriers' own.
  /** A carrier's header was cut short or broke its format. */
  DropBadCarrierHeader = 256,
  /** A frame was for a label, tunnel, session or address that is not ours. */
  DropMisdirected = 257,
  /** Mesh frames passed on for other nodes. */
  MeshForwarded = 258,
  /** TCP segments sent with a full TCPHC header. */
  TcphcFull = 259,
  /** TCP segments sent with a mostly compressed header. */
  TcphcMostlyCompressed = 260,
  /** TCP segments sent with a compressed header. */
  TcphcCompressed = 261,
  /** An 802.15.4 frame was a beacon, an acknowledgement, a command or empty. */
  DropNotData = 262,
  /** An 802.15.4 frame still had its link-layer security. */
  DropSecured = 263,
  /** A frame was not 6LoWPAN, or had a dispatch or next-header encoding that is unknown or off. */
  DropLowpanDispatch = 264,
  /** A 6LoWPAN header was cut short or broke its format. */
  DropLowpanMalformed = 265,
  /** A 6LoWPAN address needed a context that is not set. */
  DropLowpanNoContext = 266,
  /** A UDP checksum was elided, which UdpChecksumElision does not allow. */
  DropElidedChecksum = 267,
  /** A 6LoWPAN fragment had come before. */
  DropDuplicateFragment = 268,
  /** A 6LoWPAN fragment was of a packet in which two overlapped. */
  DropOverlappingFragment = 269,
  /** A 6LoWPAN fragment ran past its packet's end, or the packet was over the MTU. */
  DropOversizedFragment = 270,
  /** A 6LoWPAN fragment was given up because its packet's first never came. */
  DropOrphanFragment = 271,
  /** A 6LoWPAN fragment was given up because a later one of its packet never came. */
  DropIncompleteFragment = 272,
  /** A mesh broadcast had come before, or was our own. */
  DropDuplicateBroadcast = 273,
  /** A mesh frame had no hops left, did not fit the next hop, or came while another waited. */
  DropNotForwarded = 274,
  /** A TCPHC header had no context, or one that is out of step. */
  DropTcphcNoContext = 275,
  /** A segment failed its checksum after TCPHC rebuilt it, as when the one before was lost. */
  DropTcphcBadChecksum = 276,
  /** A frame for the tunnel came from another host than its peer. */
  DropWrongPeer = 277,
  /** An L2TP control message came early, or a numbered data message late. */
  DropOutOfOrder = 278,
  /** An LNS was asked for a second tunnel. */
  DropTunnelBusy = 279,
  /** L2TP control messages sent again. */
  TunnelRetransmissions = 280,
  /** Times that an L2TP peer stopped answering. */
  TunnelTimeouts = 281,
  /** ROHC packets that were overtaken, and restored from their context as it had been. */
  RohcLatePackets = 282,
  // From 512 on, those of IPHC, CRTP, keyword and MPLS compression.
  /** CONTEXT_STATE packets sent, by IPHC, CRTP or keyword compression. */
  ContextRequests = 512,
  /** Packets that the twice algorithm rebuilt after a loss, or out of order. */
  IphcRepairs = 513,
  /** An IPHC or CRTP packet was cut short, broke its format or had too high a CID. */
  DropIphcMalformed = 514,
  /** An IPHC or CRTP packet relied on one that was lost. */
  DropIphcNoContext = 515,
  /** An IPHC or CRTP packet, once rebuilt, could not be confirmed by its checksum. */
  DropIphcBadChecksum = 516,
  /** A keyword packet was cut short, broke its format or had too high a CID. */
  DropKeywordMalformed = 517,
  /** A keyword packet relied on Full Header or update packets that were lost. */
  DropKeywordNoContext = 518,
}

export const COUNTER_COUNT: u32 = Counter.DropBadStream + 1;
export const CARRIER_COUNTER_COUNT: u32 = Counter.RohcLatePackets - 255;
