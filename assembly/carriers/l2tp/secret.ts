// The tunnel's shared secret, and what is done with it (RFC 2661 sections 4.3 and 5.1.1).
import { Credential, Result } from "../../abi";
import { load8, store8 } from "../../base/bytes";
import { Clock } from "../../base/clock";
import { Md5 } from "../../base/md5";
import { random } from "../../base/random";
import { AUTH_BYTES, HAS_AUTH, HAS_L2TP } from "../../config";
import { Credentials, equalInFixedTime } from "../../ppp/auth/credentials";

const KEEPS_SECRET: bool = HAS_L2TP && HAS_AUTH;
const secret: usize = KEEPS_SECRET ? memory.data(AUTH_BYTES) : 0;
let secretSize: u32 = 0;

export namespace HostName {
  export const BYTES: usize = KEEPS_SECRET ? memory.data(AUTH_BYTES) : 0;
  export let size: u32 = 0;
}

export function replaceCredential(name: Credential, size: u32): i32 {
  if (!KEEPS_SECRET || (name != Credential.TunnelSecret && name != Credential.HostName)) return Result.Unsupported;
  if (size > AUTH_BYTES) return Result.TooLong;
  if (name == Credential.HostName) {
    HostName.size = size;
    return i32(HostName.BYTES);
  }
  secretSize = size;
  memory.fill(secret, 0, AUTH_BYTES);
  return i32(secret);
}

export namespace Secret {
  /** Our challenge, from `newChallenge` on. */
  export const CHALLENGE: usize = KEEPS_SECRET ? memory.data(16, 4) : 0;

  export function isSet(): bool {
    return KEEPS_SECRET && secretSize != 0;
  }

  export function newChallenge(): void {
    Md5.start();
    Md5.add(CHALLENGE, Md5.SIZE);
    Md5.addWord(random());
    Md5.addWord(Clock.now);
    Credentials.hash(Credential.Entropy);
    Md5.add(secret, secretSize);
    Md5.finish();
    memory.copy(CHALLENGE, Md5.DIGEST, Md5.SIZE);
  }

  /** Leaves the response in Md5.DIGEST. The message's type keeps a peer from reflecting our own challenge. */
  export function respond(messageType: u32, challenge: usize, size: u32): void {
    Md5.start();
    Md5.addByte(messageType);
    Md5.add(secret, secretSize);
    Md5.add(challenge, size);
    Md5.finish();
  }

  export function isProvenBy(messageType: u32, response: usize): bool {
    respond(messageType, CHALLENGE, Md5.SIZE);
    return response != 0 && equalInFixedTime(Md5.DIGEST, response, Md5.SIZE);
  }

  /** Reveals a hidden value in place. A block's key comes from the hidden block before, so the last goes first. */
  export function reveal(attribute: u32, vector: usize, vectorSize: u32, value: usize, size: u32): void {
    for (let start = i32((size - 1) & ~(Md5.SIZE - 1)); start >= 0; start -= Md5.SIZE) {
      Md5.start();
      if (start == 0) {
        Md5.addByte(attribute >> 8);
        Md5.addByte(attribute);
      }
      Md5.add(secret, secretSize);
      Md5.add(start == 0 ? vector : value + start - Md5.SIZE, start == 0 ? vectorSize : Md5.SIZE);
      Md5.finish();
      for (let at: u32 = 0; at < min<u32>(size - start, Md5.SIZE); at++) {
        store8(value + start + at, load8(value + start + at) ^ load8(Md5.DIGEST + at));
      }
    }
  }
}
