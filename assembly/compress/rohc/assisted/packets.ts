// The packet types that the link-layer assisted profile adds (RFC 4362 section 4.1).

/** The context synchronization packet: a payload length, then a header. */
export const CSP: u32 = 0xfa;
/** The context check packet: one octet of flag and CRC-7. */
export const CCP: u32 = 0xfb;
export const CCP_HAS_CRC: u32 = 0x80;
