// The first octets of IR and IR-CR packets (RFC 6846 sections 7.1 and 7.2).
import { IR } from "../../framework";

export const TCP_IR: u32 = IR | 1;
export const IR_CR: u32 = IR;
/** The flag B, in the octet of the CRC-7. */
export const HAS_BASE_CID: u32 = 0x80;
