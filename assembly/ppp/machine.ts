import { ControlProtocol } from "./packet";
import { State } from "./transitions";

/** One control protocol's run of the automaton. */
@unmanaged
export class Machine {
  protocol: ControlProtocol;
  state: State;
  /** When the Restart timer or, in the Stopped state, the hold-off began. */
  timerAt: u32;
  /** Our options that the peer rejected, by `optionBit`. */
  rejected: u32;
  restartCount: u8;
  naksSent: u8;
  /** Of our last Configure-Request. */
  identifier: u8;
  awaitsReply: bool;
  /** The peer does not know this protocol, so trying again is of no use. */
  isRefused: bool;
  /** We have asked the peer once for an option that it left out. */
  hasPrompted: bool;
  /** Naks and Rejects since the last Ack, to end a negotiation that does not converge. */
  naksReceived: u16;

  get isLcp(): bool {
    return this.protocol == ControlProtocol.Lcp;
  }

  wants(type: u32): bool {
    return !(this.rejected & optionBit(type));
  }

  refuse(type: u32): void {
    this.rejected |= optionBit(type);
  }
}

/** The options that one protocol requests differ in these bits: IPCP's 129 and 131 become 17 and 19. */
function optionBit(type: u32): u32 {
  return 1 << ((type ^ ((type >> 3) & 16)) & 31);
}

export const ipcp = changetype<Machine>(memory.data(offsetof<Machine>(), 4));
export const ipv6cp = changetype<Machine>(memory.data(offsetof<Machine>(), 4));
