import { Carrier, Counter, Credential, FramePath, L2tpRole, Result, Setting } from "../../abi";
import { Frame } from "../../base/frame";
import { drop } from "../../base/report";
import { put, within } from "../../base/settings";
import { HAS_L2TP } from "../../config";
import { L2tphc } from "./compression";
import { receiveData, receiveParallel, sendData } from "./data";
import { Header } from "./header";
import { Attribute } from "./message";
import { Reliable } from "./reliable";
import { replaceCredential } from "./secret";
import { Tunnel } from "./tunnel";

const DAY_MS: u32 = 86400000;

/** PPP in L2TP (RFC 2661), with or without L2TPHC, as a row of the carrier table. */
@unmanaged
export class L2tp {
  members(): u32 {
    return HAS_L2TP ? Carrier.L2tp | Carrier.L2tphc : 0;
  }

  init(): void {
    put(Setting.L2tpRetransmitMs, 1000);
    put(Setting.L2tpRetries, 5);
    put(Setting.L2tpHelloMs, 60000);
    put(Setting.L2tphcOmitsPpp, 1);
    // The draft leaves these two unassigned.
    put(Setting.L2tphcNoHeaderAvp, 0xff01);
    put(Setting.L2tphcProtocolAvp, 0xff02);
    Reliable.reset();
  }

  check(name: Setting, value: u32): Result {
    switch (name) {
      case Setting.L2tpRole:
        return within(value, L2tpRole.Lac, L2tpRole.Lns);
      case Setting.L2tpSequencing:
      case Setting.L2tpShortHeaders:
      case Setting.L2tphcOmitsPpp:
        return within(value, 0, 1);
      case Setting.L2tpRetransmitMs:
        return within(value, 1, 2000000);
      case Setting.L2tpRetries:
        return within(value, 0, 100);
      case Setting.L2tpHelloMs:
        return within(value, 0, DAY_MS);
      case Setting.L2tphcProtocol:
        return value == 0 || L2tphc.isNetworkProtocol(value) ? Result.Ok : Result.BadArgument;
      case Setting.L2tphcNoHeaderAvp:
      case Setting.L2tphcProtocolAvp:
        return within(value, Attribute.SequencingRequired + 1, 0xffff);
      default:
        return Result.Unsupported;
    }
  }

  credentialBuffer(name: Credential, size: u32): i32 {
    return replaceCredential(name, size);
  }

  carriesPpp(): bool {
    return true;
  }

  start(): void {
    Tunnel.open();
  }

  stop(hasLine: bool): void {
    Tunnel.close(hasLine);
  }

  tick(): u32 {
    return Tunnel.runTimers();
  }

  poll(): u32 {
    return Reliable.poll();
  }

  send(frame: Frame): u32 {
    return sendData(frame);
  }

  holdsPacket(): bool {
    return false;
  }

  receive(path: FramePath, data: usize, size: u32, source: u32): Result {
    if (path == FramePath.Parallel) return receiveParallel(data, size, source);
    if (path != FramePath.Main) return Result.BadArgument;
    if (!Header.read(data, size)) return drop(Counter.DropBadCarrierHeader);
    return Header.flags & Header.CONTROL ? Tunnel.receive(source) : receiveData(source, size);
  }
}
