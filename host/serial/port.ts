// Opens serial ports, and says what to do when that fails.
import { existsSync, readdirSync } from "node:fs";
import type { SerialPort } from "serialport";
import { InputError } from "../../tools/errors.js";

export type { SerialPort };

export interface PortOptions {
  baud: number;
  /** RTS/CTS flow control. */
  rtscts?: boolean | undefined;
}

/** Why a port did not open. Only an absent one is worth waiting for. */
export class PortError extends InputError {
  constructor(
    message: string,
    readonly isAbsent: boolean,
  ) {
    super(message);
  }
}

/** The native binding is loaded on first use, so that all else works where it is missing. */
async function binding(): Promise<typeof SerialPort> {
  return (await import("serialport")).SerialPort;
}

/** A sentence for the end of a message about a port. */
export async function portsFound(): Promise<string> {
  // The library asks udevadm, and fails without a way to catch it where that is missing.
  const ports = process.platform === "linux" ? linuxPorts() : (await (await binding()).list()).map(({ path }) => path);
  return ports.length === 0 ? "No serial ports were found." : `Ports found: ${ports.join(", ")}.`;
}

function linuxPorts(): string[] {
  const names = existsSync("/dev") ? readdirSync("/dev") : [];
  return names.filter((name) => /^(tty(USB|ACM|AMA|S|O|mxc)|rfcomm)\d+$/.test(name)).map((name) => `/dev/${name}`);
}

function adviceFor(message: string): string {
  if (/permission denied/i.test(message)) return "permission denied; join the port's group (dialout on Debian)";
  if (/lock|busy|temporarily unavailable|access denied/i.test(message)) {
    return "in use; close the terminal, ModemManager or other thinlink that has it";
  }
  if (/ioctl|is a directory/i.test(message)) return "not a serial port";
  return message.replace(/^Error:? /, "");
}

/** Opens a port at 8N1, for this process alone. Throws a PortError. */
export async function openPort(path: string, { baud, rtscts = false }: PortOptions): Promise<SerialPort> {
  const Port = await binding();
  // The link paces itself, so a small buffer costs nothing and keeps a stalled port from hiding.
  const port = new Port({ path, baudRate: baud, rtscts, autoOpen: false, highWaterMark: 4096, endOnClose: false });
  const failure = await new Promise<Error | null>((resolve) => port.open(resolve));
  if (!failure) return port;
  const isAbsent = /no such (file|device)|file not found|input\/output error/i.test(failure.message);
  const advice = isAbsent ? "no such port; plug the device in, or name another" : adviceFor(failure.message);
  throw new PortError(`${path}: ${advice}. ${await portsFound()}`, isAbsent);
}

/** Closes a port in any state. */
export function closePort(port: SerialPort): Promise<void> {
  return new Promise((resolve) => (port.isOpen ? port.close(() => resolve()) : resolve()));
}
