import { Carrier, Counter, Credential, FramePath, Protocol, Result, Setting } from "../../abi";
import { load16 } from "../../base/bytes";
import { NO_DEADLINE } from "../../base/clock";
import { Reader } from "../../base/cursor";
import { Frame, PACKET_BYTES } from "../../base/frame";
import { drop } from "../../base/report";
import { put, setting, within } from "../../base/settings";
import { Schemes } from "../../compress/schemes";
import { HAS_PSEUDOWIRE } from "../../config";
import { ipVersion } from "../../wire/ip";
import { Outbox } from "../outbox";
import { Port } from "../port";
import { HcChannel } from "./channel";
import { ControlParameter, Label } from "./encapsulation";
import { LdpOut } from "./ldp";
import { Signalling } from "./signalling";

/** Ethernet pads a payload to this size. */
const PADDED_BYTES: u32 = 46;

function isSignalled(): bool {
  return setting(Setting.PwPeerLabel) == 0;
}

function sendCompressed(frame: Frame): u32 {
  const exp = setting(Setting.PwExp);
  Outbox.open();
  if (setting(Setting.PeerTunnelLabel) != 0) Label.write(setting(Setting.PeerTunnelLabel), exp, false);
  Label.write(HcChannel.peerLabel, exp, true);
  ControlParameter.write(ControlParameter.typeFor(frame.protocol), frame.size);
  Outbox.writePacket(frame);
  return Outbox.close();
}

/** Section 3: a packet that is not compressed takes the same tunnel, beside the pseudowire. */
function sendPlain(frame: Frame): u32 {
  const tunnel = setting(Setting.PeerTunnelLabel);
  const explicitNull = frame.protocol == Protocol.Ipv4 ? Label.IPV4_EXPLICIT_NULL : Label.IPV6_EXPLICIT_NULL;
  Outbox.open();
  Label.write(tunnel != 0 ? tunnel : explicitNull, setting(Setting.PwExp), true);
  Outbox.writePacket(frame);
  return Outbox.close();
}

function receiveCompressed(frameSize: u32): Result {
  const parameter = Reader.read16();
  const protocol = ControlParameter.protocolOf(ControlParameter.typeIn(parameter));
  const size = ControlParameter.payloadSize(parameter, Reader.left());
  if (protocol == 0 || size == 0) return drop(Counter.DropBadCarrierHeader);
  Port.arrive(protocol, Reader.at, size, frameSize);
  return Result.Ok;
}

function receivePlain(frameSize: u32): Result {
  const packet = Reader.at;
  let size = Reader.left();
  if (size < 20) return drop(Counter.DropNotIp);
  const isIpv4 = ipVersion(packet) == 4;
  if (frameSize <= PADDED_BYTES) size = min(size, isIpv4 ? load16(packet + 2) : load16(packet + 4) + 40);
  Port.arrive(isIpv4 ? Protocol.Ipv4 : Protocol.Ipv6, packet, size, frameSize);
  return Result.Ok;
}

/** Header compression over an MPLS pseudowire (RFC 4901), as a row of the carrier table. */
@unmanaged
export class Pseudowire {
  members(): u32 {
    return HAS_PSEUDOWIRE ? Carrier.MplsPw : 0;
  }

  init(): void {
    put(Setting.PwLabel, Label.FIRST_UNRESERVED);
    put(Setting.PwId, 1);
    LdpOut.reset();
  }

  check(name: Setting, value: u32): Result {
    switch (name) {
      case Setting.PwLabel:
        return within(value, Label.FIRST_UNRESERVED, Label.HIGHEST);
      case Setting.PwPeerLabel:
      case Setting.TunnelLabel:
      case Setting.PeerTunnelLabel:
        return value == 0 ? Result.Ok : within(value, Label.FIRST_UNRESERVED, Label.HIGHEST);
      case Setting.PwExp:
        return within(value, 0, 7);
      case Setting.PwId:
        return within(value, 1, u32.MAX_VALUE);
      default:
        return Result.Unsupported;
    }
  }

  credentialBuffer(_name: Credential, _size: u32): i32 {
    return Result.Unsupported;
  }

  carriesPpp(): bool {
    return false;
  }

  start(): void {
    HcChannel.use(HcChannel.bestType());
    if (isSignalled()) Signalling.open();
    else HcChannel.establishManually();
  }

  stop(hasLine: bool): void {
    Signalling.close(hasLine);
    HcChannel.end();
    Port.isLeaving = !LdpOut.isEmpty();
  }

  tick(): u32 {
    return NO_DEADLINE;
  }

  /** Section 3: feedback takes the pseudowire's other leg. */
  poll(): u32 {
    if (!LdpOut.isEmpty()) {
      Port.path = FramePath.Signalling;
      return LdpOut.poll();
    }
    Port.isLeaving = false;
    return Port.isUp && Schemes.poll(HcChannel.scheme, Port.spare, Port.isIdle) ? sendCompressed(Port.spare) : 0;
  }

  send(frame: Frame): u32 {
    const isCompressed = HcChannel.compresses() && Schemes.compress(HcChannel.scheme, frame, PACKET_BYTES);
    const isPlain = !isCompressed || ControlParameter.typeFor(frame.protocol) == ControlParameter.TYPE_COUNT;
    return isPlain ? sendPlain(frame) : sendCompressed(frame);
  }

  holdsPacket(): bool {
    return false;
  }

  receive(path: FramePath, data: usize, size: u32, _source: u32): Result {
    if (path == FramePath.Signalling && isSignalled()) return Signalling.receive(data, size);
    if (path != FramePath.Main) return Result.BadArgument;
    if (!Port.isUp) return drop(Counter.DropNotOpen);
    Reader.open(data, size);
    let entry = Reader.read32();
    while (!Reader.failed && !Label.isBottom(entry)) entry = Reader.read32();
    if (Reader.failed) return drop(Counter.DropBadCarrierHeader);
    const label = Label.valueIn(entry);
    if (label == setting(Setting.PwLabel)) return receiveCompressed(size);
    const endsHere =
      label == setting(Setting.TunnelLabel) || label == Label.IPV4_EXPLICIT_NULL || label == Label.IPV6_EXPLICIT_NULL;
    return endsHere ? receivePlain(size) : drop(Counter.DropMisdirected);
  }
}
