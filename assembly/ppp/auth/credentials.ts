import { Credential, Result } from "../../abi";
import { load8, store8 } from "../../base/bytes";
import { Writer } from "../../base/cursor";
import { Md5 } from "../../base/md5";
import { AUTH_BYTES, HAS_AUTH } from "../../config";

const ENTROPY_BYTES: u32 = 16;
/** Each is its size, then its bytes. */
const STRIDE: u32 = 1 + AUTH_BYTES;
const table = memory.data(HAS_AUTH ? Credential.Entropy * STRIDE + 1 + ENTROPY_BYTES : 1);
let given: u32 = 0;

function recordOf(name: Credential): usize {
  return table + name * STRIDE;
}

export namespace Credentials {
  /** Where to write a credential of this size, or a Result. */
  export function replace(name: Credential, size: u32): i32 {
    if (!HAS_AUTH) return Result.Unsupported;
    if (u32(name) > u32(Credential.Entropy)) return Result.BadArgument;
    const capacity = name == Credential.Entropy ? ENTROPY_BYTES : AUTH_BYTES;
    if (size > capacity) return Result.TooLong;
    given |= 1 << name;
    store8(recordOf(name), size);
    memory.fill(recordOf(name) + 1, 0, capacity);
    return i32(recordOf(name)) + 1;
  }

  export function has(name: Credential): bool {
    return ((given >> name) & 1) != 0;
  }

  export function sizeOf(name: Credential): u32 {
    return load8(recordOf(name));
  }

  export function write(name: Credential): void {
    Writer.writeBytes(recordOf(name) + 1, sizeOf(name));
  }

  export function hash(name: Credential): void {
    Md5.add(recordOf(name) + 1, sizeOf(name));
  }

  export function matches(name: Credential, data: usize, size: u32): bool {
    return has(name) && size == sizeOf(name) && equalInFixedTime(recordOf(name) + 1, data, size);
  }

  export function namesPeer(data: usize, size: u32): bool {
    return !has(Credential.PeerName) || matches(Credential.PeerName, data, size);
  }
}

/** The time that it takes does not tell how many bytes agree. */
export function equalInFixedTime(a: usize, b: usize, size: u32): bool {
  let difference: u32 = 0;
  for (let at: u32 = 0; at < size; at++) difference |= load8(a + at) ^ load8(b + at);
  return difference == 0;
}
