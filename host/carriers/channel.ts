import type { CarrierFrame } from "../core/endpoint.js";
import type { Channel } from "../gateway/channel.js";
import { FrameLink, type FrameLinkOptions } from "./frame-link.js";

/** Without a rate, the gateway holds as much as for 10 Mbit/s. */
const UNPACED_BYTES_PER_SECOND = 1_250_000;

/** What the gateway's channels over sockets have in common. */
export abstract class SocketChannel implements Channel {
  readonly link: FrameLink;
  readonly bytesPerSecond: number;
  /** What `stop` has to undo, in order. */
  protected readonly closers: (() => void)[] = [];

  constructor(
    readonly name: string,
    options: FrameLinkOptions,
  ) {
    this.link = new FrameLink(options, (frame) => this.transmit(frame));
    this.bytesPerSecond = options.baud === undefined ? UNPACED_BYTES_PER_SECOND : options.baud / 10;
  }

  abstract open(): Promise<void>;
  /** The link may come up from here on, when the gateway listens to it. */
  protected abstract start(): void;
  abstract diagnosis(): string | undefined;
  /** Returns the bytes that the frame takes on the path. */
  protected abstract transmit(frame: CarrierFrame): number;

  lineBytes(): { sent: number; received: number } {
    return { ...this.link.bytes };
  }

  run(): Promise<unknown> {
    this.start();
    return new Promise<void>((resolve) => this.closers.push(resolve));
  }

  async stop(): Promise<void> {
    for (const close of this.closers.splice(0)) close();
    this.link.destroy();
  }
}
