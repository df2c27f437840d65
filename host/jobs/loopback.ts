import { InputError } from "../../tools/errors.js";
import { LinkType } from "../capture/link-layers.js";
import { Capture, type SkipReason } from "../capture/reader.js";
import { checkDistinct, type PcapWriter, withPcapFiles } from "../capture/writer.js";
import { checkCarrierBuilt } from "../core/combinations.js";
import { type SchemeReport, schemeReports } from "../core/described.js";
import { dropsOf } from "../core/drops.js";
import type { Credentials } from "../core/endpoint.js";
import type { CoreModule } from "../core/module.js";
import { lowerFirst, type Settings } from "../core/settings.js";
import { Carrier, Counter, Framing, Headerless, Scheme, Setting, Status } from "../generated/abi.js";
import { type Label, stackOf, withoutLabels } from "../ip/labels.js";
import { DatagramTransport } from "../sim/datagram.js";
import { settingsForLabels } from "../sim/labelling.js";
import { type FlowReport, Ledger } from "../sim/ledger.js";
import { MEDIA } from "../sim/media.js";
import { Replay } from "../sim/replay.js";
import { type LineDifference, SerialTransport } from "../sim/serial.js";
import { SlottedTransport } from "../sim/slotted.js";
import { Trace } from "../sim/trace.js";
import type { Transport } from "../sim/transport.js";
import { DEFAULT_LINE, type LineOptions } from "../sim/wire.js";

export interface LoopbackOptions {
  core?: CoreModule | undefined;
  /** For both ends. `carrier` among them chooses what is simulated. */
  settings?: Settings | undefined;
  credentials?: Credentials | undefined;
  line?: Partial<LineOptions> | undefined;
  /** How each line of a bundle differs from `line`. */
  lines?: LineDifference[] | undefined;
  /** Use link-layer assisted ROHC on a slotted channel, in place of PPP. */
  assisted?: boolean | undefined;
  /** An MPLS stack, top first, to push onto packets that have none. */
  labels?: readonly Label[] | undefined;
  /** Where to write the delivered packets, and the frames. */
  out?: string | undefined;
  trace?: string | undefined;
}

export interface LoopbackReport {
  packets: { sent: number; delivered: number; lost: number; wrong: number; skipped: number };
  /** `line` counts both directions after the link is up. */
  bytes: { ip: number; line: number };
  flows: FlowReport[];
  link: {
    /** False if it never came up, or went down for good. */
    up: boolean;
    /** Times that it came back after a drop. */
    restarts: number;
    /** In lower case; `none` without PPP or SLIP. */
    framing: string;
    /** Packets that went ahead of one that had begun to leave. */
    interruptions: number;
    /** Frames that numbered mode sent again. */
    retransmissions: number;
    /** Packets that arrived after a later one of their flow. */
    reordered: number;
    setupMs: number;
    durationMs: number;
  };
  /** Of the lost packets, those that VJ rebuilt wrongly after a loss and that fail their TCP checksum. */
  failedTcpChecksum: number;
  /** The two cores' refusals, by counter. */
  drops: Record<string, number>;
  /** What each scheme that was made from a header description counted, at both ends. */
  schemes: SchemeReport[];
  skipped: Partial<Record<SkipReason, number>>;
  /** On an assisted link: the packets that went without a header (`allowed`), and the rest by reason. */
  headerless?: Record<string, number>;
  warnings: string[];
}

export function isCleanLine({ loss = 0, ber = 0, reorder = 0 }: Partial<LineOptions>): boolean {
  return loss === 0 && ber === 0 && reorder === 0;
}

function total(flows: FlowReport[], pick: (flow: FlowReport) => number): number {
  return flows.reduce((sum, flow) => sum + pick(flow), 0);
}

function headerlessOf({ headerless }: Transport): Pick<LoopbackReport, "headerless"> {
  if (!headerless) return {};
  const named = [...headerless].map(([verdict, count]) => [lowerFirst(Headerless[verdict] ?? ""), count]);
  return { headerless: { allowed: 0, ...Object.fromEntries(named) } };
}

interface Simulation {
  transport: Transport;
  trace: Trace | undefined;
  ipVersions?: readonly number[];
}

function simulate(
  options: LoopbackOptions,
  line: LineOptions,
  open: (path: string, linkType: LinkType) => PcapWriter,
): Simulation {
  const traceAs = (linkType: LinkType): Trace | undefined =>
    options.trace === undefined
      ? undefined
      : new Trace(open(options.trace, linkType), options.settings?.framings === Framing.Slip);
  if (options.assisted) return { transport: new SlottedTransport(options, line), trace: undefined };
  const carrier = checkCarrierBuilt(options.core, options.settings?.carrier);
  if (carrier === Carrier.Serial) {
    if (line.reorder > 0)
      throw new InputError("--reorder needs a --carrier that takes frames: a serial line keeps order");
    const trace = traceAs(LinkType.PppWithDirection);
    return { transport: new SerialTransport(options, line, trace?.add.bind(trace)), trace };
  }
  const medium = MEDIA[carrier]?.(options);
  if (!medium) throw new InputError(`carrier ${Carrier[carrier]} cannot be simulated`);
  const trace = traceAs(medium.linkType);
  const transport = new DatagramTransport({ ...options, carrier }, medium, line, trace?.write.bind(trace));
  return { transport, trace, ipVersions: medium.ipVersions };
}

/** Brings a link up between two cores, replays a capture over it, and checks all that arrives. */
export function loopback(path: string, options: LoopbackOptions = {}): LoopbackReport {
  if (options.assisted && options.trace !== undefined) {
    throw new InputError("an assisted link cannot be traced: it has no PPP frames, and most of its packets no header");
  }
  checkDistinct(path, options.out, options.trace);
  return withPcapFiles((open) => {
    const line = { ...DEFAULT_LINE, ...options.line };
    const out = options.out === undefined ? undefined : open(options.out, LinkType.Raw);
    const settings = settingsForLabels(options.core, options.settings ?? {}, options.labels !== undefined);
    const { transport, trace, ipVersions } = simulate({ ...options, settings }, line, open);
    const usesVj = (transport.ends[0].setting(Setting.Schemes) & Scheme.Vj) !== 0;
    const ledger = new Ledger(
      usesVj && (!isCleanLine(line) || options.lines?.some((each) => each.cutMs !== undefined) === true),
    );
    const capture = new Capture(path, settings.mpls ? { push: options.labels && stackOf(options.labels) } : undefined);
    const replay = new Replay(capture.ipPackets(transport.mtu, ipVersions), transport, ledger);

    const isConnected = replay.connect();
    const setupBytes = transport.lineBytes;
    const setupUps = transport.ends[0].counter(Counter.LinkUps);
    const framing = Framing[transport.ends[0].status(Status.Framing)]?.toLowerCase() ?? "none";
    const atBothEnds = (name: Counter): number => transport.ends[0].counter(name) + transport.ends[1].counter(name);
    trace?.useClock((time) => replay.captureTime(time));
    const up = isConnected && replay.run((bytes) => out?.write(replay.captureTime(replay.now), withoutLabels(bytes)));
    replay.abandon();

    const flows = ledger.close();
    const sent = total(flows, (flow) => flow.packets.sent);
    const delivered = total(flows, (flow) => flow.packets.delivered);
    return {
      packets: { sent, delivered, lost: sent - delivered, wrong: ledger.wrong, skipped: capture.skippedCount },
      bytes: { ip: total(flows, (flow) => flow.bytes.ip), line: transport.lineBytes - setupBytes },
      flows,
      link: {
        up,
        restarts: transport.ends[0].counter(Counter.LinkUps) - setupUps,
        framing,
        interruptions: atBothEnds(Counter.Interruptions),
        retransmissions: atBothEnds(Counter.Retransmissions),
        reordered: ledger.reordered,
        setupMs: Math.round(replay.upAt / 1000),
        durationMs: Math.round((replay.now - replay.upAt) / 1000),
      },
      failedTcpChecksum: ledger.failedTcpChecksum,
      drops: dropsOf(...transport.ends),
      schemes: options.core ? schemeReports(options.core, ...transport.ends) : [],
      skipped: capture.skipped,
      ...headerlessOf(transport),
      warnings: capture.warnings,
    };
  });
}
