// What a packet must carry: for CRTP each change once, as a difference; for ECRTP N + 1 times, as a value.
import { Setting } from "../../../abi";
import { equalBytes, load8, load16, load32 } from "../../../base/bytes";
import { setting } from "../../../base/settings";
import { Rtp } from "../../../wire/rtp";
import { Chain } from "../chain";
import { NonTcpSender } from "../non-tcp/streams";
import { isEncodable } from "./delta";
import { Differences, Has } from "./format";

/** An IP ID that jumps at random often takes the same step twice. */
const STEADY_ID_STEPS: u8 = 3;

/** How the packet at hand differs from the one before. */
namespace Step {
  export let id: u32 = 0;
  export let sequence: u32 = 0;
  export let timestamp: u32 = 0;
  /** Both have an RTP header, with the same version, P and X bits and SSRC. */
  export let continuesRtp: bool = false;
  export let changesType: bool = false;
  export let changesList: bool = false;
  export let marker: u32 = 0;

  export function measure(sender: NonTcpSender, packet: usize, rtpSize: u32): void {
    const rtp = packet + Chain.size;
    const old = sender.header + Chain.size;
    id = Chain.id != 0 ? (load16(packet + Chain.id) - u32(sender.lastId)) & 0xffff : sender.deltaId;
    continuesRtp =
      rtpSize != 0 &&
      sender.rtpSize != 0 &&
      ((load8(rtp) ^ load8(old)) & ~Rtp.CSRC_COUNT) == 0 &&
      load32(rtp + Rtp.SSRC) == sender.ssrc;
    if (!continuesRtp) return;
    sequence = (load16(rtp + Rtp.SEQUENCE) - load16(old + Rtp.SEQUENCE)) & 0xffff;
    timestamp = load32(rtp + Rtp.TIMESTAMP) - load32(old + Rtp.TIMESTAMP);
    changesType = ((load8(rtp + Rtp.PAYLOAD_TYPE) ^ load8(old + Rtp.PAYLOAD_TYPE)) & ~Rtp.MARKER) != 0;
    changesList = rtpSize != u32(sender.rtpSize) || !equalBytes(rtp + Rtp.SIZE, old + Rtp.SIZE, rtpSize - Rtp.SIZE);
    marker = load8(rtp + Rtp.PAYLOAD_TYPE) & Rtp.MARKER ? Has.MARKER : 0;
  }
}

export function rememberPacket(sender: NonTcpSender, packet: usize, rtpSize: u32): void {
  if (Chain.id != 0) sender.lastId = u16(load16(packet + Chain.id));
  sender.rtpSize = u8(rtpSize);
  if (rtpSize == 0) return;
  sender.ssrc = load32(packet + Chain.size + Rtp.SSRC);
  memory.copy(sender.header + Chain.size, packet + Chain.size, rtpSize);
}

export function choosePlain(sender: NonTcpSender, packet: usize, rtpSize: u32): void {
  Step.measure(sender, packet, rtpSize);
  let has = Step.id != u32(sender.deltaId) ? Has.DELTA_ID : 0;
  sender.deltaId = u16(Step.id);
  Differences.isCompressedRtp = Step.continuesRtp && !Step.changesType && isEncodable(Step.timestamp);
  if (Differences.isCompressedRtp) {
    has |= Has.FIELDS | Step.marker | (Step.changesList ? Has.LIST : 0);
    if (Step.sequence != 1) has |= Has.DELTA_SEQUENCE;
    if (Step.timestamp != sender.deltaTimestamp) has |= Has.DELTA_TIMESTAMP;
    Differences.sequence = Step.sequence;
  }
  sender.deltaTimestamp = Differences.isCompressedRtp ? Step.timestamp : 0;
  Differences.has = has;
}

/** Owes whatever the decompressor would not predict, and takes up a step that has settled as the new difference. */
function oweChanges(sender: NonTcpSender, mayChangeDeltas: bool): void {
  const repeats = sender.repeats;
  sender.idStreak = Step.id == u32(sender.idStep) ? min<u8>(sender.idStreak + 1, STEADY_ID_STEPS) : 1;
  sender.idStep = u16(Step.id);
  if (Step.id != u32(sender.deltaId)) {
    sender.owedId = repeats;
    if (mayChangeDeltas && Step.continuesRtp && sender.idStreak == STEADY_ID_STEPS) {
      sender.deltaId = u16(Step.id);
      sender.owedDeltaId = repeats;
    }
  }
  if (!Step.continuesRtp) {
    sender.owedHeader = repeats;
    return;
  }
  if (Step.sequence != 1) sender.owedSequence = repeats;
  if (Step.changesType) sender.owedType = repeats;
  if (Step.changesList) sender.owedList = repeats;
  if (Step.timestamp != sender.deltaTimestamp) {
    sender.owedTimestamp = repeats;
    if (mayChangeDeltas && Step.timestamp == sender.timestampStep && isEncodable(Step.timestamp)) {
      sender.deltaTimestamp = Step.timestamp;
      sender.owedDeltaTimestamp = repeats;
    }
  }
  sender.timestampStep = Step.timestamp;
}

function less(owed: u8): u8 {
  return owed - u8(owed != 0);
}

function payDebts(sender: NonTcpSender): void {
  sender.owedHeader = less(sender.owedHeader);
  sender.owedId = less(sender.owedId);
  sender.owedDeltaId = less(sender.owedDeltaId);
  sender.owedSequence = less(sender.owedSequence);
  sender.owedTimestamp = less(sender.owedTimestamp);
  sender.owedDeltaTimestamp = less(sender.owedDeltaTimestamp);
  sender.owedType = less(sender.owedType);
  sender.owedList = less(sender.owedList);
}

/** A full header carries every value, and resets the differences. */
export function noteFullHeader(sender: NonTcpSender, packet: usize, rtpSize: u32): void {
  sender.deltaId = 1;
  sender.deltaTimestamp = 0;
  sender.owedDeltaId = sender.owedDeltaTimestamp = 0;
  Step.measure(sender, packet, rtpSize);
  oweChanges(sender, false);
  payDebts(sender);
}

export function chooseEnhanced(sender: NonTcpSender, packet: usize, rtpSize: u32): void {
  Step.measure(sender, packet, rtpSize);
  oweChanges(sender, true);
  // As in the RFC's examples, the first update gives a steady IP ID and its difference, even if that is 1.
  if (sender.sinceFull == 1 && Chain.id != 0 && Step.continuesRtp && sender.idStreak == STEADY_ID_STEPS) {
    sender.owedId = sender.owedDeltaId = sender.repeats;
  }
  // RFC 4901 section 4.4.
  const isAbsolute = setting(Setting.IphcReordering) != 0;
  let has = sender.owedDeltaId ? Has.DELTA_ID : 0;
  // With the RTP header in the data, no checksum would reveal that 16 packets, and their IP IDs, were lost.
  if (Chain.id != 0 && (sender.owedId || sender.owedHeader || isAbsolute)) has |= Has.ID;
  if (sender.owedHeader) {
    if (rtpSize == 0) sender.deltaTimestamp = 0;
    if (sender.deltaTimestamp != 0) has |= Has.DELTA_TIMESTAMP;
  } else {
    if (sender.owedDeltaTimestamp) has |= Has.DELTA_TIMESTAMP;
    if (sender.owedSequence || isAbsolute) has |= Has.SEQUENCE;
    if (sender.owedTimestamp || isAbsolute) has |= Has.TIMESTAMP;
    if (sender.owedType) has |= Has.TYPE;
    // The RFC can be read to have the list in every such packet. With the C flag, both readings agree.
    if (sender.owedList || (has != 0 && rtpSize > Rtp.SIZE)) has |= Has.LIST;
  }
  Differences.isCompressedRtp = has == 0 && !sender.owedHeader;
  Differences.has = sender.owedHeader ? has : has | Has.FIELDS | Step.marker;
  payDebts(sender);
}
