// Replays a capture through a board, which sends each packet back.
import { randomBytes } from "node:crypto";
import { InputError } from "../../tools/errors.js";
import { coreFor } from "../../tools/wasm/store.js";
import type { Device } from "../boards/device.js";
import { endsFor } from "../boards/ends.js";
import { microsecondsNow, NearEnd } from "../boards/near-end.js";
import { Fact, Kind } from "../boards/protocol.js";
import { openCapture, type TargetOptions, withTarget } from "../boards/target.js";
import { Window } from "../boards/window.js";
import { LinkType } from "../capture/link-layers.js";
import type { Capture, TimedPacket } from "../capture/reader.js";
import { checkDistinct, PcapWriter } from "../capture/writer.js";
import { type SchemeReport, schemeReports } from "../core/described.js";
import { dropsOf } from "../core/drops.js";
import type { Endpoint } from "../core/endpoint.js";
import { type CoreModule, coreFromBlob } from "../core/module.js";
import { lowerFirst } from "../core/settings.js";
import { Counter, Framing, Result, Scheme, Setting, Status } from "../generated/abi.js";
import { IpPacket } from "../ip/packet.js";
import { type FlowReport, Ledger } from "../sim/ledger.js";
import { Trace } from "../sim/trace.js";
import type { LoopbackOptions, LoopbackReport } from "./loopback.js";

export interface BoardLoopbackOptions
  extends TargetOptions,
    Pick<LoopbackOptions, "settings" | "credentials" | "out" | "trace"> {
  seed?: number | undefined;
}

/** `bytes.ip` counts each packet once, and `bytes.line` both of its crossings. A flow's `line` is the way back. */
export interface BoardLoopbackReport extends LoopbackReport {
  board: {
    name: string;
    preset: string;
    /** The most stack that the firmware used. */
    stackBytes: number;
    /** Traps and faults, after each of which it restarted. */
    crashes: number;
  };
}

/** A packet is given up after this share of the time for which a board may be silent. */
const LOSS_SHARE = 0.5;
/** It also has the time that the longest packet takes there and back, with every byte escaped. */
const LONGEST_TRIPS = 4;

/** Whether `isDone` came true before the time was up. */
function until(device: Device, near: NearEnd, isDone: () => boolean, ms: number): Promise<boolean> {
  if (isDone()) return Promise.resolve(true);
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => end(() => resolve(false)), ms);
    const stopWatching = device.watch((error) => end(() => reject(error)));
    const end = (settle: () => void): void => {
      clearTimeout(timer);
      stopWatching();
      near.onServed = () => undefined;
      settle();
    };
    near.onServed = () => isDone() && end(() => resolve(true));
  });
}

async function replay(
  device: Device,
  near: NearEnd,
  packets: Iterable<TimedPacket>,
  ledger: Ledger,
  window: Window,
): Promise<void> {
  const mtu = near.endpoint.status(Status.Mtu);
  const waitMs = device.timeoutMs * LOSS_SHARE + device.lineMs(LONGEST_TRIPS * mtu);
  let silences = 0;
  const wait = async (isDone: () => boolean): Promise<void> => {
    const heard = device.bytesHeard;
    if (await until(device, near, isDone, waitMs)) return;
    silences = device.bytesHeard === heard ? silences + 1 : 0;
    if (silences * LOSS_SHARE >= 1) throw await device.silence();
    window.clear();
  };
  let heard = device.bytesHeard;
  for (const { bytes } of packets) {
    await wait(() => near.isUp && window.admits(bytes));
    if (device.bytesHeard !== heard) silences = 0;
    heard = device.bytesHeard;
    const entry = ledger.enter(0, new IpPacket(Uint8Array.from(bytes)), microsecondsNow());
    if (near.send(bytes) !== Result.Ok) continue;
    ledger.expect(entry);
    window.add(entry.packet.bytes);
  }
  await wait(() => window.isEmpty);
}

async function boardDrops(device: Device, drops: Record<string, number>): Promise<Record<string, number>> {
  for (const [name, id] of Object.entries(Counter)) {
    if (!name.startsWith("Drop")) continue;
    const count = (await device.request({ kind: Kind.Counter, a: Number(id) })) >>> 0;
    const reason = lowerFirst(name.slice("Drop".length));
    if (count > 0) drops[reason] = (drops[reason] ?? 0) + count;
  }
  return drops;
}

async function schemesOf(device: Device, core: CoreModule, endpoint: Endpoint): Promise<SchemeReport[]> {
  const counts = new Map<Counter, number>();
  // A first round only learns which counters the reports need.
  schemeReports(core, { counter: (id) => counts.set(id, 0).size });
  for (const id of counts.keys()) counts.set(id, (await device.request({ kind: Kind.Counter, a: id })) >>> 0);
  return schemeReports(core, endpoint, { counter: (id) => counts.get(id) ?? 0 });
}

interface Run {
  capture: Capture;
  device: Device;
  core: CoreModule;
  near: NearEnd;
  ipVersions: readonly number[] | undefined;
  out: PcapWriter | undefined;
}

async function run({ capture, device, core, near, ipVersions, out }: Run): Promise<BoardLoopbackReport> {
  const { endpoint } = near;
  const atBoard = async (kind: Kind, a: number): Promise<number> => (await device.request({ kind, a })) >>> 0;
  const boardPacket = await atBoard(Kind.Status, Status.MaxPacket);
  // Numbered mode's acknowledgements must never be held back, so there one packet goes at a time.
  const window =
    endpoint.setting(Setting.Window) > 0
      ? new Window(near.gate, 0, Number.POSITIVE_INFINITY)
      : new Window(near.gate, boardPacket, await device.fact(Fact.RingBytes));
  const ledger = new Ledger((endpoint.setting(Setting.Schemes) & Scheme.Vj) !== 0);
  const crashes = await device.fact(Fact.Crashes);
  await device.fact(Fact.StackBytes);
  const toWallClock = (time: number): number => Math.round(performance.timeOrigin * 1000) + time;
  near.trace?.useClock(toWallClock);
  near.onPacket = (bytes, lineBytes): void => {
    window.settle(bytes);
    if (ledger.settle({ from: 0, bytes, lineBytes }, microsecondsNow()))
      out?.write(toWallClock(microsecondsNow()), bytes);
  };

  const openedAt = performance.now();
  await near.open();
  if (!(await until(device, near, () => near.isUp, device.timeoutMs + endpoint.setting(Setting.RestartMs)))) {
    near.stop();
    await device.greet();
    throw new InputError(`${device.path}: the board answers, but its link does not come up with these options`);
  }
  const [upAt, setupBytes, setupUps] = [performance.now(), near.lineBytes, endpoint.counter(Counter.LinkUps)];
  const framing = Framing[endpoint.status(Status.Framing)]?.toLowerCase() ?? "none";
  const mtu = Math.min(endpoint.status(Status.Mtu), endpoint.setting(Setting.Mru), boardPacket);
  await replay(device, near, capture.ipPackets(mtu, ipVersions), ledger, window);
  const durationMs = Math.round(performance.now() - upAt);
  near.stop();
  await device.greet();

  const atBothEnds = async (name: Counter): Promise<number> =>
    endpoint.counter(name) + (await atBoard(Kind.Counter, name));
  const flows = ledger.close();
  const total = (pick: (flow: FlowReport) => number): number => flows.reduce((sum, flow) => sum + pick(flow), 0);
  const [sent, delivered] = [total(({ packets }) => packets.sent), total(({ packets }) => packets.delivered)];
  return {
    packets: { sent, delivered, lost: sent - delivered, wrong: ledger.wrong, skipped: capture.skippedCount },
    bytes: { ip: total(({ bytes }) => bytes.ip), line: near.lineBytes - setupBytes },
    flows,
    link: {
      up: near.isUp,
      restarts: endpoint.counter(Counter.LinkUps) - setupUps,
      framing,
      interruptions: await atBothEnds(Counter.Interruptions),
      retransmissions: await atBothEnds(Counter.Retransmissions),
      reordered: ledger.reordered,
      setupMs: Math.round(upAt - openedAt),
      durationMs,
    },
    failedTcpChecksum: ledger.failedTcpChecksum,
    drops: await boardDrops(device, dropsOf(endpoint)),
    schemes: await schemesOf(device, core, endpoint),
    skipped: capture.skipped,
    board: {
      name: device.board,
      preset: device.preset,
      stackBytes: await device.fact(Fact.StackBytes),
      crashes: ((await device.fact(Fact.Crashes)) - crashes) & 0xff,
    },
    warnings: capture.warnings,
  };
}

/** The host's core is one end of the link, and the board the other. Packets go as fast as the line takes them. */
export async function boardLoopback(path: string, options: BoardLoopbackOptions): Promise<BoardLoopbackReport> {
  checkDistinct(path, options.out, options.trace);
  const capture = openCapture(path);
  const { credentials, seed = 1 } = options;
  const writers: PcapWriter[] = [];
  const open = (file: string | undefined, linkType: LinkType): PcapWriter | undefined =>
    file === undefined ? undefined : writers[writers.push(new PcapWriter(file, linkType)) - 1];
  try {
    const out = open(options.out, LinkType.Raw);
    const report = await withTarget(options, async (device, preset) => {
      const core = coreFromBlob(await coreFor(preset));
      const { medium, settings } = endsFor({ core, credentials, settings: options.settings });
      const near = new NearEnd(device, medium, { core, credentials, seed: seed * 2, settings: settings(0) });
      const trace = open(options.trace, medium?.linkType ?? LinkType.PppWithDirection);
      near.trace = trace && new Trace(trace, options.settings?.framings === Framing.Slip);
      await device.configure(seed * 2 + 1, settings(1), credentials && { entropy: randomBytes(16), ...credentials });
      return run({ capture, device, core, near, ipVersions: medium?.ipVersions, out }).finally(() => near.stop());
    });
    for (const writer of writers) writer.finish();
    return report;
  } finally {
    for (const writer of writers) writer.abandon();
  }
}
