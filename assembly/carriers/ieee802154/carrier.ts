import { Carrier, ChecksumElision, Credential, FramePath, Result, Setting } from "../../abi";
import { Frame } from "../../base/frame";
import { random } from "../../base/random";
import { put, setting, within } from "../../base/settings";
import { defineContext, initPrefixes, LONGEST_PREFIX } from "../../compress/lowpan/prefixes";
import { forgetConnections } from "../../compress/lowpan/tcphc/contexts";
import { HAS_LOWPAN, HAS_TCPHC } from "../../config";
import { Port } from "../port";
import { BROADCAST, inbound, NO_SHORT_ADDRESS } from "./address";
import { LONGEST_FRAME, Mac } from "./mac";
import { Mesh } from "./mesh";
import { LONGEST_PACKET, Reassembly } from "./reassembly";
import { receiveRadioFrame } from "./receiver";
import { Sender } from "./sender";

/** RFC 4944 sections 4 and 5.3. */
const MTU: u32 = 1280;
const LONGEST_REASSEMBLY_MS: u32 = 60000;
/** Room for the longest MAC, mesh, broadcast and fragmentation headers, LOWPAN_IPHC and the FCS. */
const SHORTEST_FRAME: u32 = 88;
const SHORTEST_MTU: u32 = 128;
const DAY_MS: u32 = 86400000;

function checkTcphc(name: Setting, value: u32): Result {
  switch (name) {
    case Setting.Tcphc:
    case Setting.TcphcEdgeRouter:
    case Setting.TcphcLongCids:
      return within(value, 0, 1);
    case Setting.TcphcRepeats:
      return within(value, 1, 3);
    case Setting.TcphcRefreshSegments:
      return within(value, 0, 0xffff);
    case Setting.TcphcIdleMs:
      return within(value, 1000, DAY_MS);
    case Setting.TcphcLongFullHeader:
      // What lies between the draft's own two codes.
      return within(value, 0x02, 0xbf);
    default:
      return Result.Unsupported;
  }
}

/** 6LoWPAN over IEEE 802.15.4, as a row of the carrier table. The radio, and its retries, are the embedder's. */
@unmanaged
export class Ieee802154 {
  members(): u32 {
    return HAS_LOWPAN ? Carrier.Ieee802154 : 0;
  }

  carriesPpp(): bool {
    return false;
  }

  init(): void {
    initPrefixes();
    put(Setting.PanId, 0xabcd);
    put(Setting.ShortAddress, NO_SHORT_ADDRESS);
    put(Setting.NextHopShort, NO_SHORT_ADDRESS);
    put(Setting.RadioFrameBytes, LONGEST_FRAME);
    put(Setting.RadioFcs, 1);
    put(Setting.RadioAckRequest, 1);
    put(Setting.LowpanMtu, min(MTU, LONGEST_PACKET));
    put(Setting.ReassemblyMs, LONGEST_REASSEMBLY_MS);
    if (!HAS_TCPHC) return;
    put(Setting.TcphcRepeats, 2);
    put(Setting.TcphcRefreshSegments, 64);
    put(Setting.TcphcIdleMs, 120000);
    put(Setting.TcphcLongFullHeader, 0x02);
  }

  check(name: Setting, value: u32): Result {
    switch (name) {
      case Setting.PanId:
        return within(value, 0, BROADCAST);
      case Setting.ShortAddress:
      case Setting.NextHopShort:
        return within(value, 0, NO_SHORT_ADDRESS);
      case Setting.ExtendedAddressHigh:
      case Setting.ExtendedAddressLow:
      case Setting.NextHopHigh:
      case Setting.NextHopLow:
      case Setting.ContextPrefix1:
      case Setting.ContextPrefix2:
      case Setting.ContextPrefix3:
      case Setting.ContextPrefix4:
        return Result.Ok;
      case Setting.RadioFrameBytes:
        return within(value, SHORTEST_FRAME, LONGEST_FRAME);
      case Setting.RadioFcs:
      case Setting.RadioAckRequest:
      case Setting.MeshForwarding:
        return within(value, 0, 1);
      case Setting.MeshHops:
        return within(value, 0, 255);
      case Setting.LowpanMtu:
        return within(value, SHORTEST_MTU, LONGEST_PACKET);
      case Setting.ReassemblyMs:
        return within(value, 1, LONGEST_REASSEMBLY_MS);
      case Setting.UdpChecksumElision:
        return within(value, ChecksumElision.Off, ChecksumElision.Elide);
      case Setting.ContextPrefixLength:
        return within(value, 0, LONGEST_PREFIX);
      case Setting.DefineContext:
        // This one is a command, so taking the value is carrying it out.
        return defineContext(value);
      default:
        if (HAS_TCPHC) return checkTcphc(name, value);
        return name == Setting.Tcphc && value == 0 ? Result.Ok : Result.Unsupported;
    }
  }

  credentialBuffer(_name: Credential, _size: u32): i32 {
    return Result.Unsupported;
  }

  /** Numbers start at random, so that a node that restarts is not taken to repeat itself. */
  start(): void {
    Mac.start(random());
    Mesh.start(random());
    Sender.start(random());
    Port.up(setting(Setting.LowpanMtu), false, setting(Setting.Ipv6) != 0, 0);
  }

  /** This is RFC 4944's disassociation. */
  stop(_hasLine: bool): void {
    Mesh.start(0);
    Sender.start(0);
    Reassembly.discardAll();
    if (HAS_TCPHC) forgetConnections();
    Port.down();
  }

  tick(): u32 {
    return Reassembly.expire();
  }

  poll(): u32 {
    const size = Mesh.forward(inbound);
    return size == 0 && Sender.holdsPacket() ? Sender.nextFrame() : size;
  }

  send(frame: Frame): u32 {
    return Sender.firstFrame(frame.body, frame.bodySize);
  }

  holdsPacket(): bool {
    return Sender.holdsPacket();
  }

  receive(path: FramePath, data: usize, size: u32, _source: u32): Result {
    if (path != FramePath.Main) return Result.BadArgument;
    return Port.isUp ? receiveRadioFrame(data, size) : Result.WrongState;
  }
}
