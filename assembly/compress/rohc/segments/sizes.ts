// The packet sizes that the link layer takes (RFC 3095 section 6.3.1, RFC 4362 section 5.1.1).
import { List, Setting } from "../../../abi";
import { LIST_CAPACITY, listAppend, listHas, listItem, setting } from "../../../base/settings";

/** Headers to plan for: the shortest, one with a checksum and a change, and an IR. */
const SECOND_ORDER_HEADER: u32 = 1;
const FIRST_ORDER_HEADER: u32 = 6;
const IR_HEADER: u32 = 72;

function useAll(list: List, header: u32, most: u32): void {
  for (let index: u32 = 0; listItem(list, index) != 0 && listItem(List.RohcPacketSizesUsed, most - 1) == 0; index++) {
    listAppend(List.RohcPacketSizesUsed, listItem(list, index) + header);
  }
}

/** Fills PACKET_SIZES_USED from the sizes allowed, or else from their number and the payloads'. */
export function planSizes(isStandAlone: bool): void {
  listAppend(List.RohcPacketSizesUsed, 0);
  if (!isStandAlone) return;
  useAll(List.RohcPacketSizes, 0, LIST_CAPACITY);
  useAll(List.LlaHeaderSizes, 0, LIST_CAPACITY);
  const count = setting(Setting.RohcPacketSizeCount);
  if (count == 0 || hasSizeRules()) return;
  let largest: u32 = 0;
  for (let index: u32 = 0; index < LIST_CAPACITY; index++)
    largest = max(largest, listItem(List.RohcPayloadSizes, index));
  if (largest == 0) return;
  // Without segments, one size must hold an IR packet.
  listAppend(List.RohcPacketSizesUsed, largest + (setting(Setting.RohcMrru) != 0 ? FIRST_ORDER_HEADER : IR_HEADER));
  useAll(List.RohcPayloadSizes, SECOND_ORDER_HEADER, count);
  useAll(List.RohcPayloadSizes, FIRST_ORDER_HEADER, count);
}

export function hasSizeRules(): bool {
  return listItem(List.RohcPacketSizesUsed, 0) != 0;
}

/** The smallest size in use that holds `size` bytes, or failing that the largest. */
export function nearestSize(size: u32): u32 {
  let best: u32 = 0;
  for (let index: u32 = 0; listItem(List.RohcPacketSizesUsed, index) != 0; index++) {
    const allowed = listItem(List.RohcPacketSizesUsed, index);
    if (best < size ? allowed > best : allowed >= size && allowed < best) best = allowed;
  }
  return best;
}

export function allowsNoHeader(size: u32): bool {
  if (!hasSizeRules() && listItem(List.LlaNoHeaderSizes, 0) == 0) return true;
  return listHas(List.LlaNoHeaderSizes, size) || listHas(List.RohcPacketSizes, size);
}
