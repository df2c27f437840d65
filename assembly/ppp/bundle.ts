import { Balance, Framing, Setting, Status } from "../abi";
import { report } from "../base/report";
import { isBundle, setting } from "../base/settings";
import { HAS_BUNDLES, HAS_FRAGMENTS, HAS_MULTILINK, MAX_PACKET } from "../config";
import { Multilink } from "../framing/multilink/header";
import { line, selectLine, Terms } from "./line";

const terms = memory.data(HAS_BUNDLES ? 2 * offsetof<Terms>() : 4, 4);

function haveSameFormat(a: Terms, b: Terms): bool {
  return (
    a.mrru == b.mrru &&
    a.framing == b.framing &&
    a.classes == b.classes &&
    a.hasShortSequence == b.hasShortSequence &&
    a.balance == b.balance
  );
}

/** The lines that carry the network protocols (RFC 1990). A link without multilink is a bundle of one. */
export namespace Bundle {
  /** Bit N for line N. */
  export let members: u32 = 0;
  /** Changes when the last line leaves, which ends every packet under way. */
  export let generation: u32 = 0;
  /** How packets are sent. */
  export let framing: u32 = 0;
  export let mtu: u32 = 0;
  /** The line for the NCPs' packets, which must not be reordered (draft-ietf-pppext-lbd-03 section 6). */
  let controlLine: u32 = 0;
  /** The members that have sent a fragment. */
  let used: u32 = 0;

  /** The terms of the first line, which all others share. */
  export function own(): Terms {
    return HAS_BUNDLES ? changetype<Terms>(terms) : line().own;
  }

  export function peer(): Terms {
    return HAS_BUNDLES ? changetype<Terms>(terms + offsetof<Terms>()) : line().peer;
  }

  export function hasLine(): bool {
    return (members & line().bit) != 0;
  }

  export function selectControlLine(): void {
    selectLine(controlLine);
  }

  /** RFC 1990 section 6: a line that was added sends no fragment before the one that was there has. */
  export function maySendFragment(): bool {
    return used != 0 || line().index == controlLine;
  }

  export function noteFragment(): void {
    used |= line().bit;
  }

  /** Whether the line at hand may join the others (RFC 1990 section 5.1.3). */
  export function admitsLine(): bool {
    if (!HAS_BUNDLES || members == 0) return true;
    const isMultilink = own().mrru != 0 && peer().mrru != 0;
    const isSamePeer = line().peer.endpoint == peer().endpoint;
    return isMultilink && isSamePeer && haveSameFormat(line().own, own()) && haveSameFormat(line().peer, peer());
  }

  function chooseFraming(): u32 {
    const asked: u32 = peer().framing;
    if (!HAS_FRAGMENTS || (asked != Framing.Mp && asked != Framing.Mcml)) return asked;
    const isAllowed = isBundle() || (setting(Setting.Framings) & asked) != 0;
    return HAS_MULTILINK && isAllowed && own().mrru != 0 && peer().mrru != 0 ? asked : Framing.Hdlc;
  }

  /** draft-ietf-pppext-lbd-03 section 4.1. */
  function mtuOverLine(): u32 {
    const mru: u32 = line().peer.mru;
    const mrru: u32 = peer().mrru;
    if (!HAS_FRAGMENTS || mrru == 0 || framing == Framing.Hdlc || framing == Framing.Qosppp) return mru;
    // On a single line, a compact packet that nothing interrupts is one frame.
    if (!HAS_MULTILINK || (peer().isCompact && !isBundle())) return min(mru, mrru);
    if (!HAS_BUNDLES || peer().takesFragments) return mrru;
    return min(
      mrru,
      peer().balance == Balance.NoHeaders ? mru : mru - 2 - Multilink.headerSize(peer().hasShortSequence),
    );
  }

  export function addLine(): void {
    if (members == 0) {
      if (HAS_BUNDLES) {
        own().copy(line().own);
        peer().copy(line().peer);
        controlLine = line().index;
      }
      framing = chooseFraming();
      mtu = MAX_PACKET;
      report(Status.FcsBytes, line().peer.hasFcs32 ? 4 : 2);
    }
    members |= line().bit;
    mtu = min(mtu, mtuOverLine());
    reportState();
  }

  export function removeLine(): void {
    members &= ~line().bit;
    if (HAS_BUNDLES) used &= members;
    if (members == 0) {
      generation++;
      framing = 0;
    } else if (HAS_BUNDLES && controlLine == line().index) {
      controlLine = ctz(members);
    }
    reportState();
  }

  function reportState(): void {
    report(Status.Members, members);
    report(Status.Framing, framing);
    report(Status.Mtu, mtu);
    if (HAS_BUNDLES) report(Status.Balance, framing == Framing.Hdlc ? Balance.Off : peer().balance);
  }
}
