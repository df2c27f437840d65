import { Setting } from "../../abi";
import { setting } from "../../base/settings";

/** The per-channel parameters (RFC 5795 section 5.1.2). */
export namespace Channel {
  /** Without PPP below, every packet must travel as ROHC. */
  export let isStandAlone: bool = false;

  // What the peer's decompressor takes.
  export let maxCid: u32 = 0;
  export let profiles: u32 = 0;
  export let mrru: u32 = 0;
  /** From its CLOCK option; 0 forbids timer-based timestamps. */
  export let peerClockMs: u32 = 0;
  /** It has had a clock, and so may hold a TIME_STRIDE. */
  export let hadPeerClock: bool = false;

  /** What our decompressor takes. The uncompressed profile cannot be refused. */
  export let ownProfiles: u32 = 0;

  export function start(standAlone: bool): void {
    isStandAlone = standAlone;
    ownProfiles = setting(Setting.RohcProfiles) | 1;
    maxCid = standAlone ? setting(Setting.RohcMaxCid) : 0;
    profiles = standAlone ? ownProfiles : 0;
    mrru = standAlone ? setting(Setting.RohcMrru) : 0;
    peerClockMs = 0;
    hadPeerClock = false;
  }

  export function sendsLargeCids(): bool {
    return setting(Setting.RohcLargeCids) != 0;
  }
}
