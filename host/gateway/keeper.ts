// Keeps one line of a link on its serial port: opens it, dials, and starts again when it is lost.
import { statSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import type { Line } from "../link/line.js";
import { ChatError, chat } from "../serial/chat.js";
import type { Exchange } from "../serial/chat-script.js";
import { closePort, openPort, PortError, type PortOptions, type SerialPort } from "../serial/port.js";

export interface KeeperOptions extends PortOptions {
  chat?: Exchange[] | undefined;
}

const CHECK_MS = 500;
const REOPEN_MS = 500;
/** Redialling backs off between these, since calls can cost money. */
const FIRST_REDIAL_MS = 1000;
const LAST_REDIAL_MS = 60_000;
/** A call on which the link stays down this long is hung up. */
const LONGEST_DOWN_MS = 40_000;
const HANG_UP = "NO CARRIER\r\n";

/** A device that is plugged in again, or a new pty behind the same name, is another file. */
function identityOf(path: string): bigint | undefined {
  try {
    return statSync(path, { bigint: true }).ino;
  } catch {
    return undefined;
  }
}

function hasCarrier(port: SerialPort): Promise<boolean> {
  return new Promise((resolve) => port.get((_error, signals) => resolve(signals?.dcd === true)));
}

export class Keeper {
  private readonly stopping = new AbortController();
  private port: SerialPort | undefined;
  private running: Promise<void> = Promise.resolve();
  private redialMs = FIRST_REDIAL_MS;

  constructor(
    private readonly path: string,
    private readonly options: KeeperOptions,
    private readonly line: Line,
    private readonly isUp: () => boolean,
    private readonly note: (message: string) => void,
  ) {
    line.lineDown();
  }

  /** Throws a PortError, unless the port is absent and may be waited for. */
  async open(mayWait: boolean): Promise<void> {
    try {
      this.port = await openPort(this.path, this.options);
    } catch (error) {
      if (!(mayWait && error instanceof PortError && error.isAbsent)) throw error;
    }
  }

  /** Runs until `stop`. */
  run(): Promise<void> {
    this.running = this.keep().catch((error: unknown) => {
      if (!this.stopping.signal.aborted) throw error;
    });
    return this.running;
  }

  async stop(): Promise<void> {
    this.stopping.abort();
    await this.running.catch(() => {});
    if (this.port) await closePort(this.port);
  }

  private async keep(): Promise<never> {
    for (;;) {
      const port = this.port ?? (await this.reopen());
      this.port = port;
      const reason = await this.serve(port);
      this.stopping.signal.throwIfAborted();
      // Closing drops DTR, which hangs a modem up.
      await closePort(port);
      this.port = undefined;
      const waitMs = this.options.chat ? this.redialMs : REOPEN_MS;
      this.note(
        `${this.path}: ${reason}; ${this.options.chat ? `dialling again in ${waitMs / 1000} s` : "waiting for it"}`,
      );
      this.redialMs = Math.min(2 * this.redialMs, LAST_REDIAL_MS);
      await sleep(waitMs, undefined, { signal: this.stopping.signal });
    }
  }

  private async reopen(): Promise<SerialPort> {
    for (let said = ""; ; await sleep(REOPEN_MS, undefined, { signal: this.stopping.signal })) {
      try {
        const port = await openPort(this.path, this.options);
        this.note(`${this.path}: opened`);
        return port;
      } catch (error) {
        if (!(error instanceof PortError)) throw error;
        if (error.message !== said) this.note(error.message);
        said = error.message;
      }
    }
  }

  /** Returns why the port is of no more use. */
  private async serve(port: SerialPort): Promise<string> {
    const lost = new AbortController();
    const unplug = (): void => lost.abort("unplugged");
    const identity = identityOf(this.path);
    // Reading a port that has hung up yields nothing, and no error.
    const check = setInterval(() => identityOf(this.path) !== identity && unplug(), CHECK_MS);
    port.on("close", unplug).on("error", unplug);
    this.stopping.signal.addEventListener("abort", unplug);
    try {
      this.stopping.signal.throwIfAborted();
      const early = this.options.chat && (await chat(port, this.options.chat, lost.signal));
      this.line.lineUp();
      if (early) {
        this.note(`${this.path}: connected`);
        this.line.write(early);
      }
      port.pipe(this.line, { end: false }).pipe(port, { end: false });
      return await this.watch(port, lost.signal);
    } catch (error) {
      if (error instanceof ChatError) return error.message;
      if (lost.signal.aborted) return String(lost.signal.reason);
      throw error;
    } finally {
      clearInterval(check);
      this.stopping.signal.removeEventListener("abort", unplug);
      port.unpipe(this.line);
      this.line.unpipe(port).lineDown();
    }
  }

  /** Returns when a call has ended; without a chat script, never. */
  private async watch(port: SerialPort, signal: AbortSignal): Promise<string> {
    let tail = "";
    let hadCarrier = false;
    let upAt = performance.now();
    port.on("data", (bytes: Buffer) => {
      tail = (tail + bytes.subarray(-HANG_UP.length).toString("latin1")).slice(-HANG_UP.length);
    });
    for (;;) {
      const received = this.line.bytes.received;
      await sleep(CHECK_MS, undefined, { signal });
      if (!this.options.chat) continue;
      // A packet may hold these words too, but more bytes follow them.
      if (tail === HANG_UP && received === this.line.bytes.received) return "the modem said NO CARRIER";
      const carrier = await hasCarrier(port);
      if (hadCarrier && !carrier) return "the modem lost its carrier";
      hadCarrier = carrier;
      if (this.isUp()) [upAt, this.redialMs] = [performance.now(), FIRST_REDIAL_MS];
      if (performance.now() - upAt > LONGEST_DOWN_MS) return "the link stays down";
    }
  }
}
