import { randomInt } from "node:crypto";
import { instantiateSync } from "@assemblyscript/loader";
import {
  ABI_VERSION,
  type CoreExports,
  Counter,
  List,
  Protocol,
  Result,
  ResultDocs,
  Setting,
  type Signal,
  type Status,
} from "../generated/abi.js";
import { LabelledPacket } from "../ip/labels.js";
import { type CoreModule, defaultCore } from "./module.js";
import { lowerFirst, type Settings, stepsFor } from "./settings.js";

export interface InstanceOptions {
  /** Default: the `full` preset. */
  core?: CoreModule | undefined;
  /** For magic numbers and identifiers. Default: random. */
  seed?: number | undefined;
  settings?: Settings | undefined;
}

export type Counters = Record<Uncapitalize<keyof typeof Counter>, number>;

/** A call that the core refused. */
export class CoreError extends Error {
  override readonly name: string = "CoreError";

  constructor(
    readonly result: Result,
    what: string,
  ) {
    super(`${what}: ${ResultDocs[result]}`);
  }
}

/** Returns a size, an address or Ok, and throws any other result. */
export function expectOk(result: number, what: string): number {
  if (result < 0) throw new CoreError(result, what);
  return result;
}

const WORDS = 2 ** 32;

/** One instance of the core: what a link's end and a stand-alone codec have in common. */
export class Instance {
  /** What it is an instance of. */
  readonly module: CoreModule;
  protected readonly core: CoreExports;
  /** Linear memory never grows, so one view of it lasts. */
  protected readonly memory: Uint8Array;

  constructor({ core = defaultCore(), seed = randomInt(WORDS), settings = {} }: InstanceOptions = {}) {
    this.module = core;
    this.core = instantiateSync(core).exports as unknown as CoreExports;
    if (this.core.abiVersion?.() !== ABI_VERSION)
      throw new Error(`this host needs a core of ABI version ${ABI_VERSION}`);
    this.memory = new Uint8Array(this.core.memory.buffer);
    this.core.init(seed);
    this.configure(settings);
  }

  /** Throws a CoreError at the first value that the core refuses. */
  configure(settings: Settings): void {
    for (const { call, id, value } of stepsFor(settings)) {
      const isWord = Number.isInteger(value) && value >= 0 && value < WORDS;
      const result = !isWord
        ? Result.BadArgument
        : call === "set"
          ? this.core.set(id, value)
          : this.core.append(id, value);
      expectOk(result, `${lowerFirst((call === "set" ? Setting : List)[id] ?? "")} ${value}`);
    }
  }

  setting(name: Setting): number {
    return this.core.get(name) >>> 0;
  }

  list(name: List): number[] {
    const items: number[] = [];
    while (this.core.item(name, items.length) !== 0) items.push(this.core.item(name, items.length));
    return items;
  }

  status(name: Status): number {
    return this.core.status(name) >>> 0;
  }

  counter(name: Counter): number {
    return this.core.counter(name) >>> 0;
  }

  counters(): Counters {
    const members = Object.entries(Counter).filter((entry): entry is [string, Counter] => typeof entry[1] === "number");
    return Object.fromEntries(members.map(([name, id]) => [lowerFirst(name), this.counter(id)])) as Counters;
  }

  /** Gives the time, runs the timers, and returns the milliseconds until it is next needed. */
  tick(nowMs: number): number {
    return this.core.tick(Math.floor(nowMs) >>> 0);
  }

  signal(event: Signal): void {
    expectOk(this.core.signal(event), "signal");
  }

  protected copyOutput(size: number): Uint8Array {
    const at = this.core.output();
    return this.memory.slice(at, at + size);
  }

  /** The packet that `deliver` has just given. */
  protected copyDelivered(size: number): Uint8Array {
    const bytes = this.copyOutput(size);
    return this.core.outputProtocol() === Protocol.Mpls ? new LabelledPacket(bytes.buffer as ArrayBuffer) : bytes;
  }

  /** Tells the core whether the next packet has a label stack. Only a preset without MPLS refuses. */
  protected announce(packet: Uint8Array): Result {
    const isLabelled = Number(packet instanceof LabelledPacket);
    return this.core.get(Setting.MplsInput) === isLabelled ? Result.Ok : this.core.set(Setting.MplsInput, isLabelled);
  }

  protected collectPackets(packets: Uint8Array[]): Uint8Array[] {
    for (let size = this.core.deliver(); size > 0; size = this.core.deliver()) packets.push(this.copyDelivered(size));
    return packets;
  }
}
