// The compressors without PPP, for embedders who have a link layer of their own.

import { Alternative, Result, Setting } from "../abi";
import { INBOX, INBOX_BYTES, Output, PACKET_BYTES } from "../base/frame";
import { setting } from "../base/settings";
import { fillAlternative } from "../compress/rohc/assisted/sender";
import { Schemes } from "../compress/schemes";
import { HAS_LLA, MAX_PACKET } from "../config";
import { outgoing } from "./buffers";
import { discardUndelivered, unpack } from "./delivery";
import { inputVersion } from "./input";
import { pack } from "./packing";

/** The head joins its body where that lies, so the payload stays in place. */
function joinOutgoing(): u32 {
  Output.protocol = outgoing.protocol;
  Output.at = outgoing.head;
  if (outgoing.bodySize != 0) {
    Output.at = outgoing.body - outgoing.headSize;
    // Most heads are a few bytes. What a whole word overwrites before them is no longer needed.
    if (outgoing.headSize <= 4) store<u32>(outgoing.body - 4, load<u32>(outgoing.head + outgoing.headSize - 4));
    else memory.copy(Output.at, outgoing.head, outgoing.headSize);
  }
  return outgoing.size;
}

export function compressInbox(size: u32): i32 {
  if (size > MAX_PACKET) return Result.TooLong;
  const version = inputVersion(INBOX, size);
  if (version == 0) return Result.NotIp;
  pack(outgoing, setting(Setting.Schemes), version, INBOX, size, PACKET_BYTES);
  return joinOutgoing();
}

export function pollSchemes(): u32 {
  return Schemes.poll(setting(Setting.Schemes), outgoing, true) ? joinOutgoing() : 0;
}

export function offerAlternative(form: Alternative): i32 {
  if (!HAS_LLA) return Result.Unsupported;
  return fillAlternative(form, outgoing) ? joinOutgoing() : 0;
}

export function decompressInbox(protocol: u32, size: u32): Result {
  discardUndelivered();
  if (size > INBOX_BYTES) return Result.TooLong;
  return min(unpack(setting(Setting.Schemes), protocol, INBOX, size), Result.Ok);
}
