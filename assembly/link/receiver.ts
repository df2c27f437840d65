// From line bytes to delivered packets.
import { Counter, Protocol, Signal } from "../abi";
import { INBOX } from "../base/frame";
import { count, drop } from "../base/report";
import { Schemes } from "../compress/schemes";
import { Encapsulation } from "../framing/encapsulation";
import { Deframer } from "../framing/hdlc/deframer";
import { Compression } from "../ppp/compression";
import { notePeerAlive } from "../ppp/echo";
import { receiveControl } from "../ppp/input";
import { receiveAccm } from "../ppp/layers";
import { lcp } from "../ppp/machine";
import { replanTimers } from "../ppp/timers";
import { State } from "../ppp/transitions";
import { LINE_BUFFER } from "./buffers";
import { discardUndelivered, hasUndelivered, unpack } from "./delivery";
import { isOpen } from "./sender";

function receiveData(protocol: u32, data: usize, size: u32): void {
  const version = unpack(Compression.receiving(), protocol, data, size);
  if (version > 0 && !isOpen(version)) {
    discardUndelivered();
    drop(Counter.DropNotOpen);
  }
}

function receiveFrame(frameSize: u32): void {
  const headerSize = Encapsulation.strip(INBOX, frameSize);
  if (headerSize == 0) {
    drop(Counter.DropRuntFrame);
    return;
  }
  count(Counter.FramesReceived, 1);
  notePeerAlive();
  const protocol = Encapsulation.protocol;
  const isData =
    protocol == Protocol.Ipv4 || protocol == Protocol.Ipv6 || (Schemes.owner(protocol) & Compression.receiving()) != 0;
  if (isData && lcp.state == State.Opened) {
    receiveData(protocol, INBOX + headerSize, frameSize - headerSize);
  } else {
    receiveControl(protocol, INBOX + headerSize, frameSize - headerSize);
    replanTimers();
  }
}

/** Takes bytes from the line buffer until a packet is ready, and returns how many. */
export function pushLineBytes(size: u32): u32 {
  const end = LINE_BUFFER + size;
  let at = LINE_BUFFER;
  while (at < end && !hasUndelivered()) {
    at = Deframer.push(at, end, receiveAccm);
    if (Deframer.result > 0) receiveFrame(Deframer.result);
    else if (Deframer.result < 0) Schemes.signal(Signal.FrameError);
  }
  return u32(at - LINE_BUFFER);
}
