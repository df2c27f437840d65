// TCP options: the compressed list, its items, and their irregular items (RFC 6846 sections 6.3 and
// 8.2, "tcp_opt_*").
import { load8, load32, store8, store32 } from "../../../../base/bytes";
import { Reader } from "../../../../base/cursor";
import { Tcp, TcpOption } from "../../../../wire/tcp";
import { decodeLsb } from "../../encoding/lsb";
import { readVariable, variableBits, variableOctets, writeVariableIn } from "../../encoding/variable";
import { Change } from "../changes";
import { TcpFlow } from "../flow";
import { Found, findItem, Index, itemSize } from "../items";
import { Coder, Plan } from "./coder";

/** A list may outgrow a header until the irregular chain has shortened its SACK option. */
const LONGEST_DRAFT: u32 = 2 * Tcp.LONGEST_OPTIONS;
/** What a flow that is read into needs behind its header: that, and one more item. */
export const DRAFT_SPARE_BYTES: u32 = LONGEST_DRAFT;
const MOST_SACK_BLOCKS: u32 = 4;
const GENERIC_STABLE: u32 = 0xff;
const GENERIC_FULL: u32 = 0x00;

/** Where a reader finds the items that a list only names. */
export namespace Known {
  export let flow: TcpFlow = changetype<TcpFlow>(0);
  export let table: usize = 0;
}

/** The `p` of ts_lsb. Its discriminators are those of a self-describing variable-length value. */
export function timestampShift(octets: u32): i32 {
  return octets <= 2 ? -1 : octets == 3 ? 0x00040000 : 0x04000000;
}

function codeTimestamp(at: usize, octets: u32): void {
  if (Coder.isReading) {
    octets = variableOctets(Reader.peek8());
    store32(at, decodeLsb(readVariable(), variableBits(octets), load32(at), timestampShift(octets)));
  } else {
    writeVariableIn(octets, load32(at));
  }
}

/** sack_pure_lsb. Returns the field, which is the base of the next. */
function codeSackField(at: usize, base: u32): u32 {
  let offset = load32(at) - base;
  let count: u32 = 15;
  if (Coder.flag(offset > 0x7fff)) count = 22;
  if (count == 22 && Coder.flag(offset > 0x3fffff)) count = 29;
  if (count == 29 && Coder.flag(offset > 0x1fffffff)) {
    Coder.constant(0b11111, 5);
    count = 32;
  }
  offset = Coder.lsb(Coder.isReading ? 0 : offset, count, 0);
  store32(at, base + offset);
  return base + offset;
}

/** The discriminator of a SACK item: its number of blocks, or 0 for "unchanged". */
function codeSackCount(option: usize, isChanged: bool): u32 {
  const count = Coder.bits(isChanged ? load8(option + Tcp.OPTION_LENGTH) / Tcp.SACK_BLOCK : 0, 8);
  if (count <= MOST_SACK_BLOCKS) return count;
  Coder.fail();
  return 0;
}

function codeSackBlocks(flow: TcpFlow, option: usize, count: u32): void {
  const size = beginOption(option, TcpOption.Sack, Tcp.OPTION_DATA + count * Tcp.SACK_BLOCK);
  let base = load32(flow.tcp + Tcp.ACKNOWLEDGMENT);
  for (let at = option + Tcp.OPTION_DATA; at < option + size; at += 4) base = codeSackField(at, base);
}

function beginOption(option: usize, kind: u32, size: u32): u32 {
  store8(option, kind);
  store8(option + Tcp.OPTION_LENGTH, size);
  return size;
}

/** An option whose data is sent as it stands. */
function codePlainItem(option: usize, kind: u32, size: u32): u32 {
  Coder.octets(option + Tcp.OPTION_DATA, size - Tcp.OPTION_DATA);
  return beginOption(option, kind, size);
}

/** eol_list_item. pad_len counts bits; a count of octets shows by not ending the header on a word. */
function codeEol(flow: TcpFlow, option: usize): u32 {
  const before = u32(option - flow.options);
  const length = Coder.bits((u32(flow.optionsSize) - before - 1) * 8, 8);
  const isInBits = length % 8 == 0 && (before + 1 + length / 8) % 4 == 0;
  const size: u32 = 1 + (isInBits ? length / 8 : length);
  if (size > Tcp.LONGEST_OPTIONS) return 0;
  memory.fill(option, 0, size);
  return size;
}

function codeGeneric(flow: TcpFlow, index: u32, option: usize): u32 {
  const kind = Coder.bits(load8(option), 8);
  const isStatic = Coder.flag(false);
  const size = Coder.bits(load8(option + Tcp.OPTION_LENGTH), 7);
  flow.staticItems = u16((u32(flow.staticItems) & ~(1 << index)) | (u32(isStatic) << index));
  return size >= Tcp.OPTION_DATA && size <= Tcp.LONGEST_OPTIONS ? codePlainItem(option, kind, size) : 0;
}

/** The `_list_item` formats. Returns the option's size, or 0 if the item is malformed. */
function codeListItem(flow: TcpFlow, index: u32, option: usize): u32 {
  switch (index) {
    case Index.Nop:
      store8(option, TcpOption.Nop);
      return 1;
    case Index.Eol:
      return codeEol(flow, option);
    case Index.Mss:
      return codePlainItem(option, TcpOption.Mss, Tcp.MSS_SIZE);
    case Index.WindowScale:
      return codePlainItem(option, TcpOption.WindowScale, Tcp.WINDOW_SCALE_SIZE);
    case Index.Timestamp:
      return codePlainItem(option, TcpOption.Timestamp, Tcp.TIMESTAMP_SIZE);
    case Index.SackPermitted:
      return codePlainItem(option, TcpOption.SackPermitted, Tcp.OPTION_DATA);
    case Index.Sack: {
      const count = codeSackCount(option, true);
      if (count == 0) return 0;
      codeSackBlocks(flow, option, count);
      return load8(option + Tcp.OPTION_LENGTH);
    }
    default:
      return codeGeneric(flow, index, option);
  }
}

/** An item that the list names without sending it. Returns its size, or 0 if it is unknown. */
function recallItem(flow: TcpFlow, index: u32, option: usize): u32 {
  if (!Coder.isReading) return itemSize(index, option, flow.options + flow.optionsSize);
  if (index == Index.Nop || index == Index.SackPermitted) return codeListItem(flow, index, option);
  if (changetype<usize>(Known.flow) == 0 || !findItem(Known.flow, Known.table, index)) return 0;
  memory.copy(option, Found.at, Found.size);
  return Found.size;
}

/** The list's first octet and its XI items (section 6.3.3). */
function codeIndexes(flow: TcpFlow): void {
  let allIndexes: u32 = 0;
  for (let place: u32 = 0; place < flow.itemCount; place++) allIndexes |= load8(flow.indexes + place);
  Coder.constant(0, 3);
  const isWide = Coder.flag(allIndexes > 7);
  const count = Coder.bits(flow.itemCount, 4);
  let listed: u32 = 0;
  for (let place: u32 = 0; place < count; place++) {
    listed |= Coder.bits(Plan.listed >> place, 1) << place;
    if (isWide) Coder.constant(0, 3);
    store8(flow.indexes + place, Coder.bits(load8(flow.indexes + place), isWide ? 4 : 3));
  }
  if (!isWide && count % 2 != 0) Coder.constant(0, 4);
  flow.itemCount = u8(count);
  Plan.listed = listed;
}

/** list_tcp_options. */
export function codeOptionList(flow: TcpFlow): void {
  Plan.hasList = true;
  codeIndexes(flow);
  let total: u32 = 0;
  for (let place: u32 = 0; place < flow.itemCount; place++) {
    const index = load8(flow.indexes + place);
    const option = flow.options + total;
    const size = (Plan.listed >> place) & 1 ? codeListItem(flow, index, option) : recallItem(flow, index, option);
    total += size;
    if (size == 0 || total > LONGEST_DRAFT || (index == Index.Eol && place + 1 != flow.itemCount)) {
      Coder.fail();
      return;
    }
  }
  flow.optionsSize = u8(total);
}

/** The `sack*_irregular` formats, which may change the option's length. */
function codeSackIrregular(flow: TcpFlow, option: usize): void {
  const count = codeSackCount(option, Plan.has(Change.SACK));
  if (count == 0) return;
  const oldSize = load8(option + Tcp.OPTION_LENGTH);
  const size = Tcp.OPTION_DATA + count * Tcp.SACK_BLOCK;
  const total = u32(flow.optionsSize) + size - oldSize;
  if (total > LONGEST_DRAFT) {
    Coder.fail();
    return;
  }
  memory.copy(option + size, option + oldSize, flow.options + flow.optionsSize - option - oldSize);
  flow.optionsSize = u8(total);
  codeSackBlocks(flow, option, count);
}

function codeGenericIrregular(option: usize): void {
  const discriminator = Coder.bits(Plan.has(Change.GENERIC) ? GENERIC_FULL : GENERIC_STABLE, 8);
  if (discriminator == GENERIC_FULL) codePlainItem(option, load8(option), load8(option + Tcp.OPTION_LENGTH));
  else if (discriminator != GENERIC_STABLE) Coder.fail();
}

/** The options' part of the irregular chain (section 6.3.6). */
export function codeOptionIrregulars(flow: TcpFlow): void {
  const count: u32 = flow.itemCount;
  const listed = Plan.hasList ? Plan.listed : 0;
  let option = flow.options;
  for (let place: u32 = 0; place < count; place++) {
    const index = load8(flow.indexes + place);
    if (index <= u32(Index.Eol)) {
      option++;
      continue;
    }
    if ((listed >> place) & 1) {
      // The list has said all.
    } else if (index == Index.Timestamp) {
      codeTimestamp(option + Tcp.TSVAL, Plan.tsvalOctets);
      codeTimestamp(option + Tcp.TSECHO, Plan.tsechoOctets);
    } else if (index == Index.Sack) {
      codeSackIrregular(flow, option);
    } else if (index >= u32(Index.FirstGeneric) && !((u32(flow.staticItems) >> index) & 1)) {
      codeGenericIrregular(option);
    }
    option += load8(option + Tcp.OPTION_LENGTH);
  }
}
