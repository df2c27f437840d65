import { FramePath } from "../abi";
import { Frame } from "../base/frame";

/** What a carrier and the link tell each other. */
export namespace Port {
  /** Packets can flow. */
  export let isUp: bool = false;
  /** Changes each time that they stop, even if they flow again within the same call. */
  export let generation: u32 = 0;
  /** It has been stopped, and is still taking its leave of the peer. */
  export let isLeaving: bool = false;
  export let mtu: u32 = 0;
  export let takesIpv4: bool = false;
  export let takesIpv6: bool = false;
  /** The schemes that packets may come in. */
  export let schemes: u32 = 0;

  /** Where the frame being sent goes. It is Main unless the carrier changes it. */
  export let path: FramePath = FramePath.Main;
  /** For `poll`: no packet waits, and a frame that is free while the carrier holds no packet. */
  export let isIdle: bool = false;
  export let spare: Frame = changetype<Frame>(0);

  /** The packet that `arrive` was given; the protocol is 0 if there is none. */
  export let protocol: u32 = 0;
  export let data: usize = 0;
  export let size: u32 = 0;
  export let lineBytes: u32 = 0;

  /** A carrier of PPP leaves the arguments to negotiation. */
  export function up(longest: u32, ipv4: bool, ipv6: bool, receivedSchemes: u32): void {
    isUp = true;
    mtu = longest;
    takesIpv4 = ipv4;
    takesIpv6 = ipv6;
    schemes = receivedSchemes;
  }

  export function down(): void {
    if (isUp) generation++;
    isUp = false;
  }

  /** Hands a packet up, with the bytes of the frames that brought it. A compressed one must lie in the inbox. */
  export function arrive(packetProtocol: u32, packet: usize, packetSize: u32, frameBytes: u32): void {
    protocol = packetProtocol;
    data = packet;
    size = packetSize;
    lineBytes = frameBytes;
  }
}
