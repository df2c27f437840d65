// The fast path for the packets of compressor/steady.ts. It delivers the same packet and leaves the
// same state as the general path, and declines with the Reader as it found it.
import { RohcMode, Setting, Status } from "../../../abi";
import { Reader } from "../../../base/cursor";
import { report } from "../../../base/report";
import { setting } from "../../../base/settings";
import { MAX_PACKET } from "../../../config";
import { Rtp } from "../../../wire/rtp";
import { Udp } from "../../../wire/udp";
import { headerCrc } from "../crc";
import { DF, NBO } from "../flow";
import { NOT_STEADY, readSteadyHeader } from "../formats/base";
import { Header } from "../header";
import { PAUSE_STEPS } from "../pace";
import { Profile } from "../profile";
import { finishPacket } from "./compressed";
import { Context, State } from "./context";
import { readingsOf } from "./readings";
import { Values, writeIp, writeTransport } from "./rebuild";

function isAtRest(context: Context): bool {
  const flow = context.flow;
  const level = flow.level(0);
  return (
    flow.profile == Profile.Rtp &&
    context.state == State.FullContext &&
    flow.levelCount == 1 &&
    !flow.hasLists &&
    (level.version == 6 || (level.flags & ~DF) == NBO) &&
    flow.mode != RohcMode.Reliable &&
    flow.mode == context.wantedMode &&
    flow.mode == setting(Setting.RohcMode) &&
    (flow.timeStride | context.failures | context.probation | context.idStep | readingsOf(context.cid).isOpen) == 0 &&
    flow.tsStride != 0 &&
    context.pace.elapsedSteps <= 1 + PAUSE_STEPS
  );
}

/** Rebuilds the header in front of the payload; false if the packet is not steady, or fails its CRC. */
function rebuildSteady(context: Context, first: u32): bool {
  const flow = context.flow;
  const level = flow.level(0);
  const crc = readSteadyHeader(flow, first);
  Header.checksum = flow.hasChecksum ? Reader.read16() : 0;
  Header.payload = Reader.at;
  Header.payloadEnd = Reader.end;
  Header.transport = Reader.at - Rtp.SIZE - Udp.SIZE;
  const ip = Header.transport - level.headerSize;
  if (crc == NOT_STEADY || Reader.failed || Reader.end - ip > MAX_PACKET) return false;

  // The rest of the compressed header is in these bytes, which the general path may need.
  const overwritten = load<u32>(Reader.at - 4);
  Header.placeIp(0, ip);
  Values.sn = (flow.sn + 1) & 0xffff;
  Values.ts = flow.ts + flow.tsStride;
  Values.start = ip;
  Values.end = Reader.end;
  writeIp(level, ip, Reader.end, u16(level.id + 1), level.protocol);
  writeTransport(flow);
  if (headerCrc(flow, 3) == crc) return true;
  store<u32>(Reader.at - 4, overwritten);
  return false;
}

/** The size of the packet restored, or 0 if it is not steady. */
export function restoreSteady(context: Context, first: u32): i32 {
  if (!isAtRest(context)) return 0;
  const start = Reader.at;
  if (!rebuildSteady(context, first)) {
    Reader.open(start, u32(Reader.end - start));
    return 0;
  }
  const flow = context.flow;
  context.pace.note(true);
  context.earlierSn = flow.sn;
  context.refusals = 0;
  context.isChangingMode = false;
  flow.sn = Values.sn;
  flow.ts = Values.ts;
  flow.level(0).id++;
  report(Status.RohcMode, flow.mode);
  return finishPacket(context, flow);
}
