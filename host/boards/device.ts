// A board that runs the firmware, at the far end of a serial port.
import { InputError } from "../../tools/errors.js";
import type { Credentials } from "../core/endpoint.js";
import { expectOk } from "../core/instance.js";
import { lowerFirst, type Settings, stepsFor } from "../core/settings.js";
import { ABI_VERSION, Credential, List, Setting } from "../generated/abi.js";
import { closePort, openPort, portsFound, type SerialPort } from "../serial/port.js";
import { DEFAULT_LINE } from "../sim/wire.js";
import {
  ATTENTION,
  encodeRequest,
  Fact,
  FrameReader,
  Kind,
  type Reply,
  type Request,
  SERVICE_VERSION,
} from "./protocol.js";

export interface DeviceOptions {
  baud?: number | undefined;
  /** How long the board may be silent. */
  timeoutMs?: number | undefined;
}

export const DEFAULT_TIMEOUT_MS: number = 5000;
const RETRY_MS = 250;
const LONGEST_RETRY_MS = 2000;
const LAST_TAG = 255;

export class Device {
  /** The names with which its firmware was built. */
  board: string = "";
  preset: string = "";
  bytesHeard: number = 0;
  private readonly reader = new FrameReader();
  private readonly onFailure = new Set<(error: InputError) => void>();
  private error: InputError | undefined;
  private tag = 0;
  private onReply: ((reply: Reply) => void) | undefined;
  /** While it is set, the link has the line. */
  private onLineBytes: ((bytes: Uint8Array) => void) | undefined;

  private constructor(
    readonly path: string,
    private readonly port: SerialPort,
    readonly baud: number,
    readonly timeoutMs: number,
  ) {
    const fail = async (): Promise<void> => {
      this.error ??= new InputError(
        `${path}: the board was unplugged; plug it in and start again. ${await portsFound()}`,
      );
      for (const reject of this.onFailure) reject(this.error);
    };
    port.on("data", (chunk: Buffer) => this.take(chunk));
    port.on("error", fail).on("close", (cause?: Error) => cause && fail());
  }

  /** Opens the port and stops the board's link. Throws an InputError that says what to do. */
  static async connect(path: string, options: DeviceOptions = {}): Promise<Device> {
    const { baud = DEFAULT_LINE.baud, timeoutMs = DEFAULT_TIMEOUT_MS } = options;
    const device = new Device(path, await openPort(path, { baud }), baud, timeoutMs);
    try {
      await device.greet();
      return device;
    } catch (error) {
      await device.close();
      throw error;
    }
  }

  /** Stops the link if it runs. The instance keeps its counters. */
  async greet(): Promise<void> {
    this.onLineBytes = undefined;
    this.write(ATTENTION);
    const { result, bytes } = await this.exchange({ kind: Kind.Hello }, 0);
    [this.board = "", this.preset = ""] = bytes
      .toString("latin1")
      .replace(/[^ -~]/g, "?")
      .split(" ");
    if (result !== SERVICE_VERSION || (await this.fact(Fact.AbiVersion)) !== ABI_VERSION) {
      throw new InputError(
        `${this.path}: the firmware is of another release; run thinlink flash --board ${this.board}`,
      );
    }
  }

  /** Returns the result. `workMs` is for a request that takes the board long. */
  async request(request: Request, workMs: number = 0): Promise<number> {
    return (await this.exchange(request, workMs)).result;
  }

  async fact(fact: Fact): Promise<number> {
    return (await this.request({ kind: Kind.Fact, a: fact })) >>> 0;
  }

  /** Starts the board's instance afresh. Throws a CoreError at the first value that it refuses. */
  async configure(seed: number, settings: Settings = {}, credentials: Credentials = {}): Promise<void> {
    if ((await this.fact(Fact.CoreCrc)) === 0) {
      throw new InputError(
        `${this.path}: the board has no blob; run thinlink flash --board ${this.board} --port ${this.path}`,
      );
    }
    const apply = async (request: Request, what: string): Promise<number> =>
      expectOk(await this.request(request), `the board's ${what}`);
    await apply({ kind: Kind.Init, a: seed }, "start");
    for (const { call, id, value } of stepsFor(settings)) {
      const [kind, names] = call === "set" ? [Kind.Set, Setting] : [Kind.Append, List];
      await apply({ kind, a: id, b: value }, `${lowerFirst(names[id] ?? "")} ${value}`);
    }
    const room = await this.fact(Fact.BufferBytes);
    for (const [key, id] of Object.entries(Credential)) {
      const value = credentials[lowerFirst(key) as keyof Credentials];
      if (value === undefined) continue;
      const bytes = Buffer.from(value);
      if (bytes.length > room) throw new InputError(`the board takes a ${lowerFirst(key)} of at most ${room} bytes`);
      await apply({ kind: Kind.Credential, a: Number(id), bytes }, lowerFirst(key));
    }
  }

  /** Opens the board's link. All that the line then brings goes to `listener`, until `greet`. */
  async openLink(listener: (bytes: Uint8Array) => void, answersPing: boolean = false): Promise<void> {
    const handOver = ({ result }: Reply): void => {
      if (result >= 0) this.onLineBytes = listener;
    };
    expectOk(
      (await this.exchange({ kind: Kind.Open, a: Number(answersPing) }, 0, handOver)).result,
      "the board's link",
    );
  }

  /** Tells `listener` if the port fails or has failed. Returns a function that ends this. */
  watch(listener: (error: InputError) => void): () => void {
    this.onFailure.add(listener);
    queueMicrotask(() => this.error && this.onFailure.has(listener) && listener(this.error));
    return () => this.onFailure.delete(listener);
  }

  write(bytes: Uint8Array): void {
    if (this.port.isOpen) this.port.write(bytes);
  }

  /** The milliseconds for which this many bytes hold the line. */
  lineMs(bytes: number): number {
    return (bytes * 10_000) / this.baud;
  }

  async silence(): Promise<InputError> {
    const advice = this.board
      ? "the board stopped answering; reset it, and check the cable"
      : `no thinlink firmware answers at ${this.baud} baud; check --baud, reset the board, or run thinlink flash --board NAME`;
    return new InputError(`${this.path}: ${advice}. ${await portsFound()}`);
  }

  close(): Promise<void> {
    return closePort(this.port);
  }

  private take(chunk: Buffer): void {
    let at = 0;
    this.bytesHeard += chunk.length;
    for (; at < chunk.length && !this.onLineBytes; at++) {
      const reply = this.reader.nextReply(chunk[at] ?? 0);
      if (reply) this.onReply?.(reply);
    }
    if (at < chunk.length) this.onLineBytes?.(chunk.subarray(at));
  }

  /** Repeats a request until it is answered. The firmware knows a repeat by its tag, and runs it once. */
  private exchange(request: Request, workMs: number, onReply?: (reply: Reply) => void): Promise<Reply> {
    this.tag = (this.tag % LAST_TAG) + 1;
    const { tag } = this;
    const frame = encodeRequest(request, tag);
    const patienceMs = this.timeoutMs + workMs;
    const neededMs = this.lineMs(frame.length + ATTENTION.length + 64);
    // A late repeat would reach the link, and its call for attention would stop it.
    const retryMs = request.kind === Kind.Open ? this.timeoutMs : RETRY_MS;
    return new Promise((resolve, reject) => {
      let timer: NodeJS.Timeout | undefined;
      const end = (): void => {
        clearTimeout(timer);
        stopWatching();
        this.onReply = undefined;
      };
      const fail = (error: InputError): void => {
        end();
        reject(error);
      };
      const attempt = (waitedMs: number, waitMs: number): void => {
        this.write(waitedMs === 0 ? frame : Buffer.concat([ATTENTION, frame]));
        const again = async (): Promise<void> => {
          const totalMs = waitedMs + waitMs;
          if (totalMs >= patienceMs) fail(await this.silence());
          else attempt(totalMs, Math.min(2 * waitMs, LONGEST_RETRY_MS, patienceMs - totalMs));
        };
        timer = setTimeout(again, neededMs + waitMs);
      };
      this.onReply = (reply): void => {
        if (reply.tag !== tag || reply.kind !== request.kind) return;
        end();
        onReply?.(reply);
        resolve(reply);
      };
      const stopWatching = this.watch(fail);
      attempt(0, retryMs);
    });
  }
}
