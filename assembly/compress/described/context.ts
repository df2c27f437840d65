import { SCHEME_COUNTER_COUNT, SchemeCounter } from "../../abi";
import { Clock } from "../../base/clock";
import { DESCRIBED_SCHEMES } from "../../config";

/** What one end knows of a flow. The words that the description needs follow it, and then an image of the last header. */
@unmanaged
export class Context {
  /** The compressor's count of packets when it last used the context. */
  lastUsed: u32;
  /** When the flow began; in the decompressor, when it last asked for a reference. */
  since: u32;
  lastPayloadLength: i32;
  /** Of the last packet. It runs on from one flow to the next, so that a lost reference leaves a gap. */
  sequence: u8;
  isValid: bool;
  /** The compressor owes a reference, or the decompressor owes a request for one. */
  isWanted: bool;
  /** Packets that the decompressor has refused since it last asked. */
  refused: u8;

  /** [curTime]. */
  get age(): i32 {
    return Clock.now - this.since;
  }

  /** A StateVar, or the last step of a field. */
  word(index: u32): i32 {
    return load<i32>(changetype<usize>(this) + index * 4, offsetof<Context>());
  }

  setWord(index: u32, value: i32): void {
    store<i32>(changetype<usize>(this) + index * 4, value, offsetof<Context>());
  }
}

export const NO_CONTEXT = changetype<Context>(0);
const MOST_PARAMETERS: u32 = 4;

/** What a scheme keeps beside its contexts. The peer's parameters follow it. */
@unmanaged
export class Channel {
  /** The contexts that the compressor may use; 0 until the peer has shown the same description. */
  slots: u32;
  packets: u32;
  /** The decompressor's contexts that owe a request. */
  requests: u32;

  parameter(index: u32): i32 {
    return load<i32>(changetype<usize>(this) + index * 4, offsetof<Channel>());
  }

  setParameter(index: u32, value: i32): void {
    store<i32>(changetype<usize>(this) + index * 4, value, offsetof<Channel>());
  }
}

const CHANNEL_BYTES: u32 = offsetof<Channel>() + MOST_PARAMETERS * 4;
const channels = memory.data(DESCRIBED_SCHEMES * CHANNEL_BYTES, 4);
const counters = memory.data(DESCRIBED_SCHEMES * SCHEME_COUNTER_COUNT * 4, 4);

/** The Scheme bit of the first description. */
export const FIRST_BIT: u32 = 256;

export function channelOf(scheme: u32): Channel {
  return changetype<Channel>(channels + scheme * CHANNEL_BYTES);
}

function counterAt(scheme: u32, counter: u32): usize {
  return counters + (scheme * SCHEME_COUNTER_COUNT + counter) * 4;
}

export function tally(scheme: u32, counter: SchemeCounter, amount: u32 = 1): void {
  store<u32>(counterAt(scheme, counter), load<u32>(counterAt(scheme, counter)) + amount);
}

export function noteMismatch(scheme: u32, differs: bool): void {
  store<u32>(counterAt(scheme, SchemeCounter.Mismatch), u32(differs));
}

export function describedCounter(name: u32): u32 {
  const scheme = (name >> 16) - 1;
  const counter = name & 0xffff;
  return scheme < DESCRIBED_SCHEMES && counter < SCHEME_COUNTER_COUNT ? load<u32>(counterAt(scheme, counter)) : 0;
}
