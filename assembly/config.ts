// Compile-time sizes. A preset defines each TL_ name; asconfig.json holds the built-in presets.
// The build reads the @range of each constant to check presets that users write.

/** The longest IP packet, and so the largest MRU. @range 128 32768 */
export const MAX_PACKET: u32 = TL_MAX_PACKET;
/** Bytes of send queue for Bulk. A packet takes its length plus 4, rounded up to 4. @range 132 1048576 */
export const QUEUE_BYTES: u32 = TL_QUEUE_BYTES;
/** Bytes of queue for PPP's own packets, which bounds the longest reply. @range 256 65536 */
export const CONTROL_BYTES: u32 = TL_CONTROL_BYTES;
/** Bytes that one `transmit` or `receive` call moves. @range 16 4096 */
export const LINE_BYTES: u32 = TL_LINE_BYTES;
/** VJ connection slots in each direction; 0 leaves VJ out. @range 0 256 */
export const VJ_SLOTS: u32 = TL_VJ_SLOTS;
/** ROHC contexts in each direction; 0 leaves ROHC out. @range 0 16384 */
export const ROHC_CONTEXTS: u32 = TL_ROHC_CONTEXTS;
/** Flows in each direction that ROHC's TCP profile can hold; 0 leaves it out. @range 0 16384 */
export const ROHC_TCP_FLOWS: u32 = TL_ROHC_TCP_FLOWS;
/** References in a ROHC compressor's window: the most that RohcRepeats can be. @range 4 12 */
export const ROHC_WINDOW: u32 = TL_ROHC_WINDOW;
/** Nested IP headers that the ROHC decompressor takes. @range 2 8 */
export const ROHC_IP_HEADERS: u32 = TL_ROHC_IP_HEADERS;
/** CSRC and extension header lists that ROHC keeps in each direction. @range 0 255 */
export const ROHC_LISTS: u32 = TL_ROHC_LISTS;
/** Bytes of one such list. @range 60 1024 */
export const ROHC_LIST_BYTES: u32 = TL_ROHC_LIST_BYTES;
/** Bytes of the longest segmented ROHC packet; 0 leaves segmentation out. @range 0 65535 */
export const ROHC_MRRU: u32 = TL_ROHC_MRRU;
/** Bytes held for ROHC's reverse decompression; 0 leaves it out. @range 0 1048576 */
export const ROHC_REVERSE_BYTES: u32 = TL_ROHC_REVERSE_BYTES;
/** 1 builds ROHC's link-layer assisted profile. @range 0 1 */
export const ROHC_LLA: u32 = TL_ROHC_LLA;
/** 0 leaves out a short cut for steady flows, which changes nothing but speed. @range 0 1 */
export const ROHC_FAST_PATH: u32 = TL_ROHC_FAST_PATH;
/** Non-TCP contexts in each direction for IPHC, CRTP and ECRTP; 0 leaves them out. @range 0 16384 */
export const IPHC_CONTEXTS: u32 = TL_IPHC_CONTEXTS;
/** IPHC's TCP contexts in each direction. @range 0 256 */
export const IPHC_TCP_CONTEXTS: u32 = TL_IPHC_TCP_CONTEXTS;
/** Bytes of the longest header that an IPHC context holds. @range 60 1024 */
export const IPHC_HEADER_BYTES: u32 = TL_IPHC_HEADER_BYTES;
/** The deepest label stack that is compressed; 0 leaves MPLS out. It needs IPHC. @range 0 16 */
export const MPLS_LABELS: u32 = TL_MPLS_LABELS;
/** Keyword compression's contexts in each direction; 0 leaves it out. @range 0 16384 */
export const KEYWORD_CONTEXTS: u32 = TL_KEYWORD_CONTEXTS;
/** Bytes of the longest name or secret; 0 leaves PAP and CHAP out. @range 0 255 */
export const AUTH_BYTES: u32 = TL_AUTH_BYTES;
/** Send queues: 1 for Bulk alone, 2 with RealTime, 3 with Interactive too. @range 1 3 */
export const CLASSES: u32 = TL_CLASSES;
/** Bytes of each send queue above Bulk. A longer packet goes as Bulk. @range 64 1048576 */
export const URGENT_BYTES: u32 = TL_URGENT_BYTES;
/** Packets that can be in reassembly at once; 0 leaves suspend/resume and multilink out. @range 0 16 */
export const FRAGMENT_CLASSES: u32 = TL_FRAGMENT_CLASSES;
/** The most lines in a multilink bundle; 0 leaves multilink out. @range 0 8 */
export const MULTILINK_LINES: u32 = TL_MULTILINK_LINES;
/** Bytes for a bundle's fragments that come early, beside room for two packets. @range 0 1048576 */
export const REORDER_BYTES: u32 = TL_REORDER_BYTES;
/** Bytes a line for unacknowledged frames, beside room for one packet; 0 leaves numbered mode out. @range 0 1048576 */
export const RESEND_BYTES: u32 = TL_RESEND_BYTES;
/** QOSPPP streams in each direction; 0 leaves QOSPPP out. @range 0 8 */
export const QOS_STREAMS: u32 = TL_QOS_STREAMS;
/** 1 builds the 32-bit FCS. @range 0 1 */
export const FCS32: u32 = TL_FCS32;
/** 1 builds SLIP. @range 0 1 */
export const SLIP: u32 = TL_SLIP;
/** 0 leaves out PPP and the serial line, for a preset whose carrier needs neither. @range 0 1 */
export const PPP: u32 = TL_PPP;
/** 1 builds the MPLS pseudowire carrier. @range 0 1 */
export const PSEUDOWIRE: u32 = TL_PSEUDOWIRE;
/** 1 builds L2TP and L2TPHC, which need PPP. @range 0 1 */
export const L2TP: u32 = TL_L2TP;
/** Packets that 6LoWPAN can reassemble at once; 0 leaves it and the 802.15.4 carrier out. @range 0 64 */
export const LOWPAN_BUFFERS: u32 = TL_LOWPAN_BUFFERS;
/** 6LoWPAN's address contexts, numbered from 0. @range 0 16 */
export const LOWPAN_CONTEXTS: u32 = TL_LOWPAN_CONTEXTS;
/** TCP connections that TCPHC can hold; 0 leaves it out. @range 0 4096 */
export const TCPHC_CONTEXTS: u32 = TL_TCPHC_CONTEXTS;

export const HAS_PPP: bool = PPP > 0;
export const HAS_PSEUDOWIRE: bool = PSEUDOWIRE > 0;
export const HAS_L2TP: bool = HAS_PPP && L2TP > 0;
export const HAS_LOWPAN: bool = LOWPAN_BUFFERS > 0;
export const HAS_TCPHC: bool = HAS_LOWPAN && TCPHC_CONTEXTS > 0;
/** Whether there is a carrier other than the serial line. */
export const HAS_CARRIERS: bool = HAS_PSEUDOWIRE || HAS_L2TP || HAS_LOWPAN;
export const HAS_AUTH: bool = AUTH_BYTES > 0;
export const HAS_CLASSES: bool = CLASSES > 1;
export const HAS_FRAGMENTS: bool = FRAGMENT_CLASSES > 0;
export const HAS_MULTILINK: bool = HAS_FRAGMENTS && MULTILINK_LINES > 0;
export const LINES: u32 = HAS_MULTILINK ? MULTILINK_LINES : 1;
export const HAS_BUNDLES: bool = LINES > 1;
export const HAS_NUMBERED: bool = RESEND_BYTES > 0;
export const HAS_QOS: bool = QOS_STREAMS > 0;
export const HAS_FCS32: bool = FCS32 > 0;
export const HAS_SLIP: bool = SLIP > 0;
export const HAS_VJ: bool = VJ_SLOTS > 0;
export const HAS_ROHC: bool = ROHC_CONTEXTS > 0;
export const HAS_IPHC: bool = IPHC_CONTEXTS > 0;
export const HAS_MPLS: bool = HAS_IPHC && MPLS_LABELS > 0;
export const HAS_KEYWORD: bool = KEYWORD_CONTEXTS > 0;
export const HAS_ROUTER_SCHEMES: bool = HAS_IPHC || HAS_KEYWORD;
export const HAS_LISTS: bool = HAS_ROHC && ROHC_LISTS > 0;
export const HAS_ROHC_TCP: bool = HAS_ROHC && ROHC_TCP_FLOWS > 0;
export const HAS_SEGMENTS: bool = HAS_ROHC && ROHC_MRRU > 0;
export const HAS_REVERSE: bool = HAS_ROHC && ROHC_REVERSE_BYTES > 0;
export const HAS_LLA: bool = HAS_ROHC && ROHC_LLA > 0;

// These follow from a preset's header descriptions, and the build defines them only if it has any.
export const DESCRIBED_SCHEMES: u32 = isDefined(TL_DESCRIBED_SCHEMES) ? TL_DESCRIBED_SCHEMES : 0;
/** The longest described header, plain or compressed. */
export const DESCRIBED_BYTES: u32 = isDefined(TL_DESCRIBED_BYTES) ? TL_DESCRIBED_BYTES : 0;
export const DESCRIBED_OPTION_BYTES: u32 = isDefined(TL_DESCRIBED_OPTION_BYTES) ? TL_DESCRIBED_OPTION_BYTES : 0;
/** The first two one-octet Compressed_IDs, a byte each. */
export const DESCRIBED_PREFIXES: u32 = isDefined(TL_DESCRIBED_PREFIXES) ? TL_DESCRIBED_PREFIXES : 0;
export const DESCRIBED_CONTEXTS: u32 = DESCRIBED_SCHEMES > 0 ? 32 : 0;

const IPHC_HEADER: u32 = HAS_IPHC ? IPHC_HEADER_BYTES + 4 * MPLS_LABELS : 0;
/** VJ and keyword compression each need 120. */
const OTHER_HEADER: u32 = IPHC_HEADER > 120 ? IPHC_HEADER : 120;
const ROHC_HEADER: u32 = ROHC_IP_HEADERS * 40 + 20 + (HAS_LISTS ? (ROHC_IP_HEADERS + 1) * (ROHC_LIST_BYTES + 4) : 0);

const BUILT_IN_HEADER: u32 = HAS_ROHC && ROHC_HEADER > OTHER_HEADER ? ROHC_HEADER : OTHER_HEADER;

/** The longest header that a decompressor writes in front of a payload. */
export const MAX_HEADER: u32 = DESCRIBED_BYTES > BUILT_IN_HEADER ? DESCRIBED_BYTES : BUILT_IN_HEADER;
