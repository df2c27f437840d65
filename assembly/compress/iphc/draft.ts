import { HAS_IPHC, IPHC_HEADER_BYTES, MPLS_LABELS } from "../../config";

/** The room for a context's label stack and headers. */
export const STORED_BYTES: u32 = (IPHC_HEADER_BYTES + 4 * MPLS_LABELS + 7) & ~7;
/** A TCP header or CSRC list is read before its size is checked, and can pass that room by this much. */
const SPARE_BYTES: u32 = 72;

/** Where either end works on a header before it touches a context. */
export const DRAFT = memory.data(HAS_IPHC ? STORED_BYTES + SPARE_BYTES : 1, HAS_IPHC ? 4 : 1);
