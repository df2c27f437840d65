import { load8 } from "../../../base/bytes";
import { IpProtocol } from "../../../wire/ip";

/** The flags in a GRE header's first octet (RFC 2890), which are its item's second. */
export const GRE_CHECKSUM: u32 = 0x80;
export const GRE_KEY: u32 = 0x20;
export const GRE_SEQUENCE: u32 = 0x10;
const MINE_HAS_SOURCE: u32 = 0x80;
const AH_SEQUENCE: u32 = 8;
const AH_DATA: u32 = 12;
const ESP_SEQUENCE: u32 = 5;
export const ESP_ITEM_SIZE: u32 = 9;

/** An extension header as an item of a list: it starts with its own type (RFC 3095 section 5.8.4). */
export namespace Item {
  export function typeOf(item: usize): u32 {
    return load8(item);
  }

  /** The size of an item that starts with these two octets; 0 if lists cannot hold it. */
  export function sizeFrom(type: u32, second: u32): u32 {
    switch (type) {
      case IpProtocol.HopByHop:
      case IpProtocol.Routing:
      case IpProtocol.DestinationOptions:
        return (second + 1) * 8;
      case IpProtocol.Ah:
        return second == 0 ? 0 : (second + 2) * 4;
      case IpProtocol.Esp:
        return ESP_ITEM_SIZE;
      case IpProtocol.MinimalEncapsulation:
        return second & MINE_HAS_SOURCE ? 12 : 8;
      case IpProtocol.Gre:
        return 2 + (second & GRE_CHECKSUM ? 2 : 0) + (second & GRE_KEY ? 4 : 0) + (second & GRE_SEQUENCE ? 4 : 0);
      default:
        return 0;
    }
  }

  export function size(item: usize): u32 {
    return sizeFrom(typeOf(item), load8(item + 1));
  }

  /** The size of the header that the item stands for. */
  export function headerSize(item: usize): u32 {
    if (typeOf(item) == IpProtocol.Gre) return size(item) + 2 + volatileSize(item);
    return size(item) - (typeOf(item) == IpProtocol.Esp ? 1 : 0);
  }

  /** The address of its 32-bit sequence number, or 0. */
  export function sequence(item: usize): usize {
    const type = typeOf(item);
    if (type == IpProtocol.Ah) return item + AH_SEQUENCE;
    if (type == IpProtocol.Esp) return item + ESP_SEQUENCE;
    return type == IpProtocol.Gre && load8(item + 1) & GRE_SEQUENCE ? item + size(item) - 4 : 0;
  }

  /** The bytes that every packet carries: AH's authentication data or GRE's checksum. */
  export function volatileField(item: usize): usize {
    return item + (typeOf(item) == IpProtocol.Ah ? AH_DATA : 2);
  }

  export function volatileSize(item: usize): u32 {
    if (typeOf(item) == IpProtocol.Ah) return size(item) - AH_DATA;
    return typeOf(item) == IpProtocol.Gre && load8(item + 1) & GRE_CHECKSUM ? 2 : 0;
  }

  /** Whether it changes with each packet, in ways that do not change the list. */
  export function isLive(item: usize): bool {
    return sequence(item) != 0 || volatileSize(item) != 0;
  }
}
