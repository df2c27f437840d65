import { createSocket, type Socket } from "node:dgram";
import type { EventEmitter } from "node:events";
import { InputError } from "../../tools/errors.js";
import { ipv4Text, parseIpv4 } from "../ip/address.js";

/** An IPv4 address, first octet highest, and a port. */
export interface Place {
  address: number;
  port: number;
}

const REASONS: Record<string, string> = {
  EACCES: "that needs root, or CAP_NET_BIND_SERVICE",
  EADDRINUSE: "another program has it",
  EADDRNOTAVAIL: "this host has no such address",
  EPERM: "that needs root, or CAP_NET_RAW",
};

export function numberOf(address: string | undefined): number {
  return parseIpv4(address ?? "") ?? 0;
}

export function cannotOpen(what: string, error: unknown): InputError {
  const { code = "", message } = error as NodeJS.ErrnoException;
  return new InputError(`cannot open ${what}: ${REASONS[code] ?? message}`);
}

/** Settles once `start` has made a socket listen. A later error is a packet that the network refused, and so a loss. */
export function listening(socket: EventEmitter, what: string, start: () => void): Promise<void> {
  return new Promise((resolve, reject) => {
    socket.once("listening", resolve).on("error", (error) => reject(cannotOpen(what, error)));
    start();
  });
}

export async function bindUdp(local: Place, onDatagram: (bytes: Buffer, from: Place) => void): Promise<Socket> {
  const socket = createSocket("udp4", (bytes, { address, port }) => {
    // Nothing can be sent back to port 0.
    if (port !== 0) onDatagram(bytes, { address: numberOf(address), port });
  });
  try {
    await listening(socket, `${ipv4Text(local.address)}:${local.port}`, () =>
      socket.bind(local.port, ipv4Text(local.address)),
    );
  } catch (error) {
    socket.close();
    throw error;
  }
  return socket;
}
