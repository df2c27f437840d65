// A frame's headers, in the order of RFC 4944 section 5: MAC, mesh, broadcast, fragmentation, dispatch.
import { Counter, Protocol, Result, Setting } from "../../abi";
import { Reader } from "../../base/cursor";
import { INBOX } from "../../base/frame";
import { drop } from "../../base/report";
import { setting } from "../../base/settings";
import { FRAGMENT_UNIT } from "../../compress/lowpan/compressor";
import { expand, finish } from "../../compress/lowpan/decompressor";
import { Unfinished } from "../../compress/lowpan/unfinished";
import { HAS_LOWPAN } from "../../config";
import { Ipv6 } from "../../wire/ipv6";
import { Port } from "../port";
import { BROADCAST, hasOwnAddress, inbound } from "./address";
import { Fragment } from "./fragment";
import { Mac } from "./mac";
import { Mesh } from "./mesh";
import { Reassembly } from "./reassembly";

const rest = changetype<Unfinished>(HAS_LOWPAN ? memory.data(offsetof<Unfinished>(), 4) : usize(0));

function isForUs(): bool {
  if (!hasOwnAddress()) return true;
  const isOurPan = Mac.pan == setting(Setting.PanId) || Mac.pan == BROADCAST;
  return isOurPan && (inbound.destination.isBroadcast || inbound.destination.isOurs);
}

function receiveWhole(lineBytes: u32): Result {
  const size = expand(INBOX, Port.mtu, 0, inbound.identifiers(), rest);
  if (size < 0 || finish(INBOX, size, rest) != Result.Ok) return Result.Dropped;
  Port.arrive(Protocol.Ipv6, INBOX, size, lineBytes);
  return Result.Ok;
}

function receiveFragment(lineBytes: u32): Result {
  const isFirst = Fragment.isFirst(Reader.peek8());
  Fragment.read();
  const whole = Fragment.datagramSize;
  if (Reader.left() == 0 || whole < Ipv6.SIZE || isFirst != (Fragment.offset == 0))
    return drop(Counter.DropLowpanMalformed);
  if (whole > Port.mtu) return drop(Counter.DropOversizedFragment);
  const size = isFirst ? expand(INBOX, whole, whole, inbound.identifiers(), rest) : i32(Reader.left());
  if (size < 0) return Result.Dropped;
  const end = Fragment.offset + size;
  if (end > whole) return drop(Counter.DropOversizedFragment);
  if (size == 0 || (end != whole && end % FRAGMENT_UNIT != 0)) return drop(Counter.DropLowpanMalformed);
  return Reassembly.add(inbound, isFirst ? INBOX : Reader.at, size, rest, lineBytes);
}

export function receiveRadioFrame(data: usize, size: u32): Result {
  if (Mac.open(data, size, inbound) != Result.Ok) return Result.Dropped;
  if (!isForUs()) return drop(Counter.DropMisdirected);
  const verdict = Mesh.read(inbound);
  if (verdict <= 0) return verdict;
  const isFragment = Fragment.isFirst(Reader.peek8()) || Fragment.isLater(Reader.peek8());
  return isFragment ? receiveFragment(size) : receiveWhole(size);
}
