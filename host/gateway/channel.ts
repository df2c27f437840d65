// What carries one of the gateway's links.
import { Link, type LinkOptions } from "../link/link.js";
import type { PacketLink } from "./bridge.js";
import { Keeper, type KeeperOptions } from "./keeper.js";

export interface Channel {
  /** The ports or the peer, for people. */
  readonly name: string;
  readonly link: PacketLink;
  readonly bytesPerSecond: number;
  lineBytes(): { sent: number; received: number };
  /** Why the link is not up, where the channel knows better than the hints for a serial line. */
  diagnosis?(): string | undefined;
  /** Takes hold of the ports or sockets. Throws an InputError if it cannot. */
  open(): Promise<void>;
  /** Carries the link until `stop`. */
  run(): Promise<unknown>;
  stop(): Promise<void>;
}

/** `note` takes a line for the log. */
export type ChannelMaker = (note: (message: string) => void) => Channel;

export interface SerialOptions extends KeeperOptions {
  /** Wait for a port that is absent at the start. */
  wait?: boolean | undefined;
}

const BITS_PER_BYTE = 10;

/** One link over one port, or over a bundle with a port for each line. */
export function serialChannel(paths: string[], serial: SerialOptions, options: LinkOptions): ChannelMaker {
  return (note) => {
    const link = new Link({ ...options, baud: serial.baud });
    const keepers = link.lines.map(
      (line, index) => new Keeper(paths[index] ?? "", serial, line, () => link.isUp, note),
    );
    const total = (way: "sent" | "received"): number => link.lines.reduce((sum, { bytes }) => sum + bytes[way], 0);
    return {
      name: paths.join("+"),
      link,
      bytesPerSecond: (paths.length * serial.baud) / BITS_PER_BYTE,
      lineBytes: () => ({ sent: total("sent"), received: total("received") }),
      open: async () => {
        for (const keeper of keepers) await keeper.open(serial.wait === true);
      },
      run: () => Promise.all(keepers.map((keeper) => keeper.run())),
      stop: async () => {
        await Promise.all(keepers.map((keeper) => keeper.stop()));
        link.destroy();
      },
    };
  };
}
