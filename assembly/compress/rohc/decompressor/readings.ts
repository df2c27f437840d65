// Two readings of a UO-1-ID packet's Extension 3.
//
// By RFC 4815 section 6.2 its fields hold for that packet alone. rohc-lib uses it to change the
// context, and repeats it as it would any change. So fields that come twice in a row are taken to
// last, and the other reading is kept until a packet without them has shown which one is right.
import { HAS_ROHC, ROHC_CONTEXTS } from "../../../config";
import { COMPRESSED_LEVELS, Flow } from "../flow";

/** The fields in question, as one word for each IP header and one for RTP. */
const WORDS: u32 = COMPRESSED_LEVELS + 1;

function fieldsOf(flow: Flow, word: u32): u32 {
  if (word == COMPRESSED_LEVELS) return (u32(flow.rtpFlags) << 8) | flow.payloadType;
  const level = flow.level(word);
  return word < flow.levelCount ? (u32(level.flags) << 16) | (u32(level.tos) << 8) | level.ttl : 0;
}

function setFields(flow: Flow, word: u32, fields: u32): void {
  if (word == COMPRESSED_LEVELS) {
    flow.rtpFlags = u8(fields >> 8);
    flow.payloadType = u8(fields);
  } else if (word < flow.levelCount) {
    flow.level(word).flags = u8(fields >> 16);
    flow.level(word).tos = u8(fields >> 8);
    flow.level(word).ttl = u8(fields);
  }
}

/** The fields as the other reading has them lie behind the record. */
@unmanaged
export class Readings {
  isOpen: u32;

  private otherAt(word: u32): usize {
    return changetype<usize>(this) + offsetof<Readings>() + word * 4;
  }

  /** Gives the flow the other reading, and keeps its own as the other. */
  swap(flow: Flow): void {
    for (let word: u32 = 0; word < WORDS; word++) {
      const own = fieldsOf(flow, word);
      setFields(flow, word, load<u32>(this.otherAt(word)));
      store<u32>(this.otherAt(word), own);
    }
    flow.forgetStaticCrc();
  }

  /** Takes in a verified UO-1-ID packet, whose Extension 3 made `shown` of the flow. */
  note(flow: Flow, shown: Flow): void {
    let differs = false;
    let isRepeat = this.isOpen != 0;
    for (let word: u32 = 0; word < WORDS; word++) {
      const fields = fieldsOf(shown, word);
      if (fields == fieldsOf(flow, word)) continue;
      differs = true;
      isRepeat = isRepeat && load<u32>(this.otherAt(word)) != fieldsOf(flow, word);
    }
    if (!differs) return;
    for (let word: u32 = 0; word < WORDS; word++) store<u32>(this.otherAt(word), fieldsOf(shown, word));
    this.isOpen = 1;
    if (isRepeat) this.swap(flow);
  }
}

export const READINGS_BYTES: u32 = offsetof<Readings>() + WORDS * 4;
const readings = memory.data(HAS_ROHC ? ROHC_CONTEXTS * READINGS_BYTES : 4, 4);

export function readingsOf(cid: u32): Readings {
  return changetype<Readings>(readings + cid * READINGS_BYTES);
}
