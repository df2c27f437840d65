// Short and extended addresses, and the interface identifiers that they stand for (RFC 6282 section 3.2.2).
import { Setting } from "../../abi";
import { load32, store32 } from "../../base/bytes";
import { setting } from "../../base/settings";
import { SHORT_HIGH, SHORT_LOW } from "../../compress/lowpan/addresses";
import { HAS_LOWPAN } from "../../config";

export const BROADCAST: u32 = 0xffff;
/** The short address of a device that has none. */
export const NO_SHORT_ADDRESS: u32 = 0xfffe;
/** RFC 4944 section 9: in a mesh header, 100 and 13 bits of an IPv6 group. */
export const GROUP: u32 = 0x8000;
export const GROUP_BITS: u32 = 0x1fff;
const UNIVERSAL_LOCAL: u32 = 0x02000000;

@unmanaged
export class Address {
  /** An extended address, first octet highest; or 0 and a short one. */
  high: u32;
  low: u32;
  /** 2 or 8. */
  size: u32;

  get isShort(): bool {
    return this.size == 2;
  }

  get isBroadcast(): bool {
    return this.isShort && this.low == BROADCAST;
  }

  setShort(value: u32): void {
    this.high = 0;
    this.low = value;
    this.size = 2;
  }

  setExtended(high: u32, low: u32): void {
    this.high = high;
    this.low = low;
    this.size = 8;
  }

  copy(other: Address): void {
    this.high = other.high;
    this.low = other.low;
    this.size = other.size;
  }

  equals(other: Address): bool {
    return this.low == other.low && this.high == other.high && this.size == other.size;
  }

  /** Becomes the address from which the interface identifier at `identifier` derives. */
  deriveFrom(identifier: usize): void {
    const high = load32(identifier);
    const low = load32(identifier + 4);
    if (high == SHORT_HIGH && low - SHORT_LOW < NO_SHORT_ADDRESS) this.setShort(low - SHORT_LOW);
    else this.setExtended(high ^ UNIVERSAL_LOCAL, low);
  }

  storeIdentifier(identifier: usize): void {
    store32(identifier, this.isShort ? SHORT_HIGH : this.high ^ UNIVERSAL_LOCAL);
    store32(identifier + 4, this.isShort ? SHORT_LOW | this.low : this.low);
  }

  /** Takes the short address of these settings, or else the extended one; false if neither is set. */
  choose(short: Setting, high: Setting, low: Setting): bool {
    if (setting(short) != NO_SHORT_ADDRESS) this.setShort(setting(short));
    else if (setting(high) | setting(low)) this.setExtended(setting(high), setting(low));
    else return false;
    return true;
  }

  get isOurs(): bool {
    if (this.isShort) return this.low != NO_SHORT_ADDRESS && this.low == setting(Setting.ShortAddress);
    return (
      (this.high | this.low) != 0 &&
      this.high == setting(Setting.ExtendedAddressHigh) &&
      this.low == setting(Setting.ExtendedAddressLow)
    );
  }
}

/** Without an address, a node speaks for whoever its packets name, and hears every frame. */
export function hasOwnAddress(): bool {
  return (
    setting(Setting.ShortAddress) != NO_SHORT_ADDRESS ||
    (setting(Setting.ExtendedAddressHigh) | setting(Setting.ExtendedAddressLow)) != 0
  );
}

/** The four addresses of a frame. Without a mesh header, the last two are the first two. */
@unmanaged
export class Route {
  get source(): Address {
    return this.at(0);
  }

  get destination(): Address {
    return this.at(1);
  }

  get originator(): Address {
    return this.at(2);
  }

  get final(): Address {
    return this.at(3);
  }

  /** The interface identifiers of the originator and the final destination, until the next call. */
  identifiers(): usize {
    this.originator.storeIdentifier(identifiers);
    this.final.storeIdentifier(identifiers + 8);
    return identifiers;
  }

  private at(index: u32): Address {
    return changetype<Address>(changetype<usize>(this) + index * offsetof<Address>());
  }
}

const ROUTE_BYTES: u32 = 4 * offsetof<Address>();
const identifiers: usize = HAS_LOWPAN ? memory.data(16) : 0;

/** Of the packet being sent, and of the frame being received. */
export const outbound = changetype<Route>(HAS_LOWPAN ? memory.data(ROUTE_BYTES, 4) : usize(0));
export const inbound = changetype<Route>(HAS_LOWPAN ? memory.data(ROUTE_BYTES, 4) : usize(0));
