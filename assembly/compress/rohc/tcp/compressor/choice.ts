// Picks the shortest base header that every reference in the window would decode right, and plans
// the rest of the packet.
import { load8 } from "../../../../base/bytes";
import { Tcp } from "../../../../wire/tcp";
import { variableBits } from "../../encoding/variable";
import { Change } from "../changes";
import { FORMATS_IN_SET, Format, firstFormat, NO_FORMAT } from "../formats/base";
import { Plan } from "../formats/coder";
import { indicatedBits, indicatedShift, SHORT_ID_BITS, SHORT_ID_SHIFT } from "../formats/common";
import { timestampShift } from "../formats/options";
import { RSF } from "../formats/segment";
import { Field } from "../formats/table";
import { Index } from "../items";
import { Distance, distanceOf, measureFields, measureScaled, TSECHO, TSVAL } from "./distance";
import { Parsed } from "./parse";
import { Sender } from "./sender";

export const EVERY_ITEM: u32 = 0xffff;
const WHOLE_INDICATOR: u32 = 3;

/** The octets of ts_lsb, or 0 if it cannot reach. */
function timestampOctets(distance: Distance): u32 {
  if (distance.fits(variableBits(1), timestampShift(1))) return 1;
  if (distance.fits(variableBits(2), timestampShift(2))) return 2;
  if (distance.fits(variableBits(3), timestampShift(3))) return 3;
  return distance.fits(variableBits(4), timestampShift(4)) ? 4 : 0;
}

/** A list sends every item but a timestamp that the irregular chain can carry. */
function planOptions(sender: Sender): void {
  const flow = sender.flow;
  Plan.hasList = Plan.has(Change.LIST);
  Plan.listed = EVERY_ITEM;
  if (Parsed.timestamp == 0) return;
  Plan.tsvalOctets = timestampOctets(distanceOf(TSVAL));
  Plan.tsechoOctets = timestampOctets(distanceOf(TSECHO));
  if (Plan.has(Change.TIMESTAMP) || Plan.tsvalOctets == 0 || Plan.tsechoOctets == 0) {
    Plan.hasList = true;
    return;
  }
  for (let place: u32 = 0; Plan.hasList && place < flow.itemCount; place++) {
    if (load8(flow.indexes + place) == Index.Timestamp) Plan.listed ^= 1 << place;
  }
}

function reaches(format: Format): bool {
  for (let row = format.rows.next; row.field != Field.Discriminator; row = row.next) {
    if (row.field < u8(Field.IpId) || distanceOf(row.field).fits(row.width, row.argument)) continue;
    // All sixteen bits of the window reach any value.
    if (row.field != Field.Window || row.width != 16) return false;
  }
  return true;
}

function indicatorFor(distance: Distance): u32 {
  let indicator: u32 = 0;
  while (indicator < WHOLE_INDICATOR && !distance.fits(indicatedBits(indicator), indicatedShift(indicator)))
    indicator++;
  return indicator;
}

function planCommon(): Format {
  Plan.seqIndicator = indicatorFor(distanceOf(Field.Seq));
  Plan.ackIndicator = indicatorFor(distanceOf(Field.Ack));
  Plan.hasWindow = !distanceOf(Field.Window).isZero;
  Plan.hasWholeId = Plan.has(Change.ID_BEHAVIOR) || !distanceOf(Field.IpId).fits(SHORT_ID_BITS, SHORT_ID_SHIFT);
  return NO_FORMAT;
}

function bitOf(field: Field, isSet: bool): u32 {
  return u32(isSet) << field;
}

/** Fills the Plan. NO_FORMAT stands for co_common, which can carry all that is not in a dynamic chain alone. */
export function chooseFormat(sender: Sender): Format {
  const flow = sender.flow;
  const flags = load8(flow.tcp + Tcp.FLAGS);
  measureFields(sender.window);
  planOptions(sender);
  if (Plan.has(Change.COMMON) || (flags & (Tcp.ACK | Tcp.URG)) != Tcp.ACK) return planCommon();

  const scalesSeq = !Plan.has(Change.SEQ_SCALING);
  const scalesAck = !Plan.has(Change.ACK_SCALING) && flow.ackStride != 0;
  if (scalesSeq) measureScaled(Field.SeqScaled, Field.Seq, sender.payloadSize);
  if (scalesAck) measureScaled(Field.AckScaled, Field.Ack, flow.ackStride);
  const barred = bitOf(Field.SeqScaled, !scalesSeq) | bitOf(Field.AckScaled, !scalesAck);
  const needed =
    bitOf(Field.Seq, !distanceOf(Field.Seq).isZero) |
    bitOf(Field.Ack, !distanceOf(Field.Ack).isZero) |
    bitOf(Field.Window, !distanceOf(Field.Window).isZero) |
    bitOf(Field.Rsf, (flags & RSF) != 0 || Plan.hasList || Plan.has(Change.ECN_USED));
  let format = firstFormat(flow);
  for (let left = FORMATS_IN_SET; left > 0; left--, format = format.next) {
    if ((format.updated & (needed | barred)) == needed && reaches(format)) return format;
  }
  return planCommon();
}
