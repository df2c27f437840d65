// Where carriers are found on a network, and the headers that they travel under.

export const L2TP_PORT: number = 1701;
/** The IP protocol of L2TPHC's parallel channel. */
export const L2TP_PROTOCOL: number = 115;
export const ETHERTYPE_MPLS: number = 0x8847;
export const MPLS_IN_UDP_PORT: number = 6635;
export const IP_BYTES: number = 20;
export const UDP_BYTES: number = 8;
