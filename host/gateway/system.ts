// The few Linux system calls that Node lacks.
import { getSystemErrorName } from "node:util";
import { InputError } from "../../tools/errors.js";

/** Says when a descriptor can be read. */
export interface Watch {
  pause(): void;
  resume(): void;
  close(): void;
}

export interface System {
  /** Each throws an error with Node's `code` and `syscall`. */
  socket(family: number, type: number, protocol: number): number;
  ioctl(descriptor: number, request: number, argument: Buffer): void;
  watch(descriptor: number, onReadable: () => void): Watch;
}

let loaded: Promise<System> | undefined;

async function load(): Promise<System> {
  if (process.platform !== "linux") throw new InputError("gateway needs Linux, for its TUN interface");
  const { default: koffi } = await import("koffi");
  const libc = koffi.load(null);
  const socket = libc.func("int socket(int family, int type, int protocol)");
  const ioctl = libc.func("int ioctl(int descriptor, unsigned long request, void *argument)");
  const checked = (syscall: string, result: number): number => {
    if (result >= 0) return result;
    const code = getSystemErrorName(-koffi.errno());
    throw Object.assign(new Error(`${syscall} failed with ${code}`), { code, syscall });
  };
  return {
    socket: (family, type, protocol) => checked("socket", socket(family, type, protocol)),
    ioctl: (descriptor, request, argument) => void checked("ioctl", ioctl(descriptor, request, argument)),
    watch: (descriptor, onReadable) => {
      const handle = koffi.node.poll(descriptor, { readable: true }, onReadable);
      return {
        pause: () => handle.stop(),
        resume: () => handle.start({ readable: true }, onReadable),
        close: () => handle.close(),
      };
    },
  };
}

/** The native binding is loaded on first use, so that the other commands work where it is missing. */
export function system(): Promise<System> {
  loaded ??= load();
  return loaded;
}
