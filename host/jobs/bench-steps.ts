// Runs the benchmark's two ends in Wasm, and writes down the calls of one for a board to repeat.
import { crc32 } from "../boards/crc.js";
import type { Ends } from "../boards/ends.js";
import { Kind, type Request, STEP_TICKS, STEP_TRANSMIT } from "../boards/protocol.js";
import { Codec, type Compressed } from "../core/codec.js";
import { type CarrierFrame, Endpoint } from "../core/endpoint.js";
import { CoreError } from "../core/instance.js";
import type { CoreModule } from "../core/module.js";
import type { Settings } from "../core/settings.js";
import { Result, RohcMode } from "../generated/abi.js";
import { other, SIDES, type Side } from "../ip/directions.js";
import { ADDRESSES } from "../sim/ends.js";

export interface BenchPacket {
  timeMs: number;
  from: Side;
  bytes: Buffer;
}

const MOST_ROUNDS = 64;
const MOST_TRANSMITS = 255;

export function seedOf(side: Side): number {
  return side + 1;
}

/** One side's calls, and what became of the packets. */
export abstract class Pass {
  delivered: Set<BenchPacket> = new Set();
  wrong: number = 0;
  lineBytes: number = 0;
  protected steps: Required<Request>[] = [];
  private outputCrc = 0;

  constructor(readonly side: Side) {}

  abstract readonly settings: Settings;
  abstract start(): void;
  abstract carry(packet: BenchPacket): void;

  /** The steps since this was last called, and the CRC of all that they put out. */
  take(): { steps: Request[]; outputCrc: number } {
    const taken = { steps: this.steps, outputCrc: this.outputCrc };
    this.steps = [];
    this.outputCrc = 0;
    return taken;
  }

  protected add(side: Side, kind: Kind, a: number = 0, b: number = 0, bytes: Uint8Array = new Uint8Array()): void {
    if (side === this.side) this.steps.push({ kind, a, b, bytes });
  }

  protected putOut(side: Side, bytes: Uint8Array): void {
    if (side === this.side) this.outputCrc = crc32(bytes, this.outputCrc);
  }

  protected check(side: Side, arrived: Uint8Array[], packet: BenchPacket | undefined): void {
    for (const bytes of arrived) {
      this.putOut(side, bytes);
      if (packet?.bytes.equals(bytes)) this.delivered.add(packet);
      else this.wrong++;
    }
  }
}

/** The method polls for nothing, so neither does this. */
class BareCodec extends Codec {
  override poll(): Compressed[] {
    return [];
  }
}

/** The codec alone, as one U-mode channel. */
export class CodecPass extends Pass {
  readonly settings: Settings;
  private readonly ends: [Codec, Codec];

  constructor(side: Side, core: CoreModule, ends: Ends) {
    super(side);
    const settingsOf = (each: Side): Settings => ({ ...ends.settings(each), rohcMode: RohcMode.Unidirectional });
    const codec = (each: Side): Codec => new BareCodec({ core, seed: seedOf(each), settings: settingsOf(each) });
    this.settings = settingsOf(side);
    this.ends = [codec(0), codec(1)];
  }

  start(): void {
    this.add(this.side, Kind.StartCodec);
  }

  carry(packet: BenchPacket): void {
    const { timeMs, bytes } = packet;
    this.add(0, Kind.Compress, timeMs, 0, bytes);
    this.ends[0].tick(timeMs);
    for (const compressed of this.compress(bytes)) {
      this.putOut(0, compressed.bytes);
      this.add(1, Kind.Decompress, timeMs, compressed.protocol, compressed.bytes);
      this.ends[1].tick(timeMs);
      this.check(1, this.ends[1].decompress(compressed).packets, packet);
    }
  }

  /** A packet that is refused counts as lost. */
  private compress(bytes: Uint8Array): Compressed[] {
    try {
      return this.ends[0].compress(bytes);
    } catch (error) {
      if (error instanceof CoreError) return [];
      throw error;
    }
  }
}

/** The whole path between IP packets and the line. */
export class LinkPass extends Pass {
  readonly settings: Settings;
  private readonly ends: [Endpoint, Endpoint];
  private readonly usesFrames: boolean;

  /** `chunkBytes` is how many line bytes the board can hold. */
  constructor(
    side: Side,
    core: CoreModule,
    ends: Ends,
    private readonly chunkBytes: number,
  ) {
    super(side);
    const end = (each: Side): Endpoint => new Endpoint({ core, seed: seedOf(each), settings: ends.settings(each) });
    this.settings = ends.settings(side);
    this.ends = [end(0), end(1)];
    this.usesFrames = ends.medium !== undefined;
  }

  start(): void {
    this.add(this.side, Kind.StartLink);
    for (const side of SIDES) {
      this.ends[side].open();
      this.ends[side].lineUp();
    }
    this.settle(0, undefined);
    this.lineBytes = 0;
  }

  carry(packet: BenchPacket): void {
    const { timeMs, from, bytes } = packet;
    for (const end of this.ends) end.tick(timeMs);
    if (this.ends[from].send(bytes) === Result.Ok) this.add(from, Kind.Send, timeMs, 0, bytes);
    else this.add(from, Kind.Receive, timeMs, STEP_TICKS);
    this.add(other(from), Kind.Receive, timeMs, STEP_TICKS);
    this.settle(from, packet);
  }

  private settle(first: Side, packet: BenchPacket | undefined): void {
    const move = (from: Side): number =>
      this.usesFrames ? this.moveFrames(from, packet) : this.moveBytes(from, packet);
    for (let round = 0; round < MOST_ROUNDS; round++) {
      const bytes = move(first) + move(other(first));
      this.lineBytes += bytes;
      if (bytes === 0) return;
    }
  }

  /** Each step costs a real board a round trip, so a transmit call rides on the step before it. */
  private noteTransmit(side: Side, bytes: Uint8Array | undefined): void {
    if (side !== this.side) return;
    if ((this.steps.at(-1)?.b ?? Number.POSITIVE_INFINITY) >= MOST_TRANSMITS * STEP_TRANSMIT)
      this.add(side, Kind.Receive);
    (this.steps.at(-1) as Required<Request>).b += STEP_TRANSMIT;
    if (bytes) this.putOut(side, bytes);
  }

  /** Likewise, received bytes join a step that only gives the time. */
  private noteReceive(side: Side, bytes: Uint8Array, fields: number): void {
    const last = side === this.side ? this.steps.at(-1) : undefined;
    if (last?.kind === Kind.Receive && last.b === STEP_TICKS && last.bytes.length === 0) {
      Object.assign(last, { bytes, b: STEP_TICKS + fields });
    } else {
      this.add(side, Kind.Receive, 0, fields, bytes);
    }
  }

  private moveBytes(from: Side, packet: BenchPacket | undefined): number {
    const chunks: Uint8Array[] = [];
    do {
      chunks.push(this.ends[from].transmit(this.chunkBytes));
      this.noteTransmit(from, chunks.at(-1));
    } while (chunks.at(-1)?.length === this.chunkBytes);
    for (const chunk of chunks.filter(({ length }) => length > 0)) {
      this.noteReceive(other(from), chunk, 0);
      this.check(other(from), this.ends[other(from)].receive(chunk), packet);
    }
    return chunks.reduce((sum, { length }) => sum + length, 0);
  }

  private moveFrames(from: Side, packet: BenchPacket | undefined): number {
    const next = (): CarrierFrame | undefined => {
      const frame = this.ends[from].transmitFrame();
      this.noteTransmit(from, frame?.bytes);
      return frame;
    };
    let bytes = 0;
    for (let frame = next(); frame; frame = next()) {
      bytes += frame.bytes.length;
      this.noteReceive(other(from), frame.bytes, frame.path + 256 * from);
      this.check(
        other(from),
        this.ends[other(from)].receiveFrame({ ...frame, source: ADDRESSES[from] }).packets,
        packet,
      );
    }
    return bytes;
  }
}
