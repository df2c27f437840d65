// A Linux TUN interface, set up by ioctl as netdevice(7) and the kernel's tuntap.rst give it.
import { closeSync, constants, openSync, readSync, writeFileSync, writeSync } from "node:fs";
import { endianness } from "node:os";
import { InputError } from "../../tools/errors.js";
import { type System, system, type Watch } from "./system.js";

const DEVICE = "/dev/net/tun";
const AF_INET = 2;
const AF_INET6 = 10;
const SOCK_DGRAM = 2;

enum Request {
  SetFlags = 0x8914,
  SetAddress = 0x8916,
  SetPeerAddress = 0x8918,
  SetMtu = 0x8922,
  GetIndex = 0x8933,
  DeleteAddress = 0x8936,
  SetQueueLength = 0x8943,
  Attach = 0x400454ca,
}

/** IFF_TUN and IFF_NO_PI: bare IP packets. */
const TUN_FLAGS = 0x1001;
/** IFF_UP, IFF_POINTOPOINT, IFF_NOARP and IFF_MULTICAST. */
const UP_FLAGS = 0x1091;
/** struct ifreq: a name, then a union. */
const NAME_BYTES = 16;
const IFREQ_BYTES = 40;
/** The kernel's default of 500 would hold minutes of a slow line's traffic. */
const KERNEL_QUEUE_PACKETS = 64;
const LONGEST_PACKET = 65535;

const PRIVILEGE = "needs root or the capability CAP_NET_ADMIN; use sudo, or the systemd unit";
const REASONS: Record<string, string> = {
  EPERM: `creating a TUN interface ${PRIVILEGE}`,
  EACCES: `permission denied on ${DEVICE}; the gateway ${PRIVILEGE}`,
  ENOENT: `${DEVICE} is missing; run modprobe tun, or pass the device into the container`,
  ENODEV: "the kernel has no TUN driver; run modprobe tun",
  EBUSY: "another program has this interface; name another with --interface",
  EINVAL: "the name is taken by an interface that is not TUN; name another with --interface",
};

function native(array: Uint16Array | Int32Array): Buffer {
  return Buffer.from(array.buffer);
}

function socketAddress(address: number): Buffer {
  const bytes = Buffer.concat([native(Uint16Array.of(AF_INET)), Buffer.alloc(6)]);
  bytes.writeUInt32BE(address, 4);
  return bytes;
}

function ifreq(name: string, value: Buffer): Buffer {
  const request = Buffer.alloc(IFREQ_BYTES);
  request.write(name, 0, NAME_BYTES - 1);
  value.copy(request, NAME_BYTES);
  return request;
}

export function codeOf(error: unknown): string {
  return (error as NodeJS.ErrnoException).code ?? "";
}

/** It exists from `open` to `close`, or until the process dies. */
export class Tun {
  onReadable: () => void = () => {};
  private readonly buffer = Buffer.allocUnsafe(LONGEST_PACKET);
  private readonly watch: Watch;
  private isPaused = false;
  private isClosed = false;

  private constructor(
    readonly name: string,
    private readonly descriptor: number,
    private readonly calls: System,
  ) {
    this.watch = calls.watch(descriptor, () => this.onReadable());
  }

  /** The kernel puts the first free number in place of `%d`. */
  static async open(name: string): Promise<Tun> {
    const calls = await system();
    const request = ifreq(name, native(Uint16Array.of(TUN_FLAGS)));
    let descriptor: number | undefined;
    let tun: Tun | undefined;
    try {
      descriptor = openSync(DEVICE, constants.O_RDWR | constants.O_NONBLOCK);
      calls.ioctl(descriptor, Request.Attach, request);
      tun = new Tun(request.toString("utf8", 0, request.indexOf(0)), descriptor, calls);
      tun.start();
      return tun;
    } catch (error) {
      if (tun) tun.close();
      else if (descriptor !== undefined) closeSync(descriptor);
      throw new InputError(`${name.replace("%d", "0")}: ${REASONS[codeOf(error)] ?? (error as Error).message}`);
    }
  }

  /** The next packet that the kernel wants sent, if there is one. */
  read(): Uint8Array | undefined {
    try {
      return new Uint8Array(this.buffer.subarray(0, readSync(this.descriptor, this.buffer)));
    } catch (error) {
      if (codeOf(error) === "EAGAIN") return undefined;
      throw codeOf(error) === "EBADFD" || codeOf(error) === "UNKNOWN"
        ? new InputError(`${this.name}: the interface was deleted`)
        : error;
    }
  }

  /** False if the kernel refuses it, as while the interface is set down. */
  write(packet: Uint8Array): boolean {
    try {
      return !this.isClosed && writeSync(this.descriptor, packet) > 0;
    } catch {
      return false;
    }
  }

  /** While paused, packets wait in the kernel's queue. */
  setPaused(isPaused: boolean): void {
    if (isPaused === this.isPaused || this.isClosed) return;
    this.isPaused = isPaused;
    if (isPaused) this.watch.pause();
    else this.watch.resume();
  }

  setMtu(bytes: number): void {
    this.control(AF_INET, Request.SetMtu, ifreq(this.name, native(Int32Array.of(bytes))));
  }

  /** A peer address of 0 is left unset. */
  setIpv4(local: number, peer: number): void {
    this.control(AF_INET, Request.SetAddress, ifreq(this.name, socketAddress(local)));
    if (peer !== 0) this.control(AF_INET, Request.SetPeerAddress, ifreq(this.name, socketAddress(peer)));
  }

  addIpv6(address: Uint8Array, prefixLength: number): void {
    this.changeIpv6(Request.SetAddress, address, prefixLength, "EEXIST");
  }

  removeIpv6(address: Uint8Array, prefixLength: number): void {
    this.changeIpv6(Request.DeleteAddress, address, prefixLength, "EADDRNOTAVAIL");
  }

  close(): void {
    if (this.isClosed) return;
    this.isClosed = true;
    this.watch.close();
    closeSync(this.descriptor);
  }

  private start(): void {
    try {
      // IPv6CP decides the link-local address, so the kernel should make none.
      writeFileSync(`/proc/sys/net/ipv6/conf/${this.name}/addr_gen_mode`, "1");
    } catch {
      // Without IPv6 there is no such file. Where it is read-only, a second address does no harm.
    }
    this.control(AF_INET, Request.SetQueueLength, ifreq(this.name, native(Int32Array.of(KERNEL_QUEUE_PACKETS))));
    this.control(AF_INET, Request.SetFlags, ifreq(this.name, native(Uint16Array.of(UP_FLAGS))));
  }

  private changeIpv6(request: Request, address: Uint8Array, prefixLength: number, harmless: string): void {
    const answer = this.control(AF_INET, Request.GetIndex, ifreq(this.name, Buffer.alloc(0)));
    const index = answer[`readInt32${endianness()}`](NAME_BYTES);
    try {
      this.control(AF_INET6, request, Buffer.concat([address, native(Int32Array.of(prefixLength, index))]));
    } catch (error) {
      if (codeOf(error) !== harmless) throw error;
    }
  }

  private control(family: number, request: Request, argument: Buffer): Buffer {
    const socket = this.calls.socket(family, SOCK_DGRAM, 0);
    try {
      this.calls.ioctl(socket, request, argument);
      return argument;
    } finally {
      closeSync(socket);
    }
  }
}
