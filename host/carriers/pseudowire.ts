import type { CarrierFrame } from "../core/endpoint.js";
import { FramePath, Setting, Status } from "../generated/abi.js";
import { ipv4Text } from "../ip/address.js";
import { SocketChannel } from "./channel.js";
import type { FrameLinkOptions } from "./frame-link.js";
import { LdpSpeaker } from "./ldp/speaker.js";
import { ETHERTYPE_MPLS, IP_BYTES, MPLS_IN_UDP_PORT, UDP_BYTES } from "./numbers.js";
import { neighbourOf, openEtherType } from "./raw.js";
import { bindUdp, type Place } from "./sockets.js";

export interface PseudowireEnds {
  /** The two routers' addresses. The ports are those of MPLS in UDP; 0 is the usual one. */
  local: Place;
  peer: Place;
  /** With it, labelled packets go in this interface's Ethernet frames, and not in UDP. */
  device?: string | undefined;
  /** The neighbour that takes them. Default: the peer. */
  nextHop?: number | undefined;
}

const NEIGHBOUR_MS = 1000;
const DISCARD_PORT = 9;
const ILLEGAL_C_BIT = 0x24;

/** A pseudowire to one peer, whose labels come by targeted LDP unless Setting.PwPeerLabel gives them. */
export class PseudowireChannel extends SocketChannel {
  private speaker: LdpSpeaker | undefined;
  private hasSession = false;
  private sendLabelled: (bytes: Uint8Array) => number = () => 0;

  constructor(
    private readonly ends: PseudowireEnds,
    options: FrameLinkOptions,
    private readonly note: (message: string) => void,
  ) {
    super(`a pseudowire to ${ipv4Text(ends.peer.address)}`, options);
  }

  async open(): Promise<void> {
    const { link, ends } = this;
    await (ends.device === undefined ? this.openUdp() : this.openEthernet(ends.device));
    if (link.endpoint.setting(Setting.PwPeerLabel) !== 0) return;
    const speaker = new LdpSpeaker(ends.local.address, ends.peer.address, {
      operational: () => {
        this.hasSession = true;
        link.lineUp();
      },
      message: (bytes) => link.receive({ path: FramePath.Signalling, bytes }),
      ended: (reason) => {
        this.hasSession = false;
        this.note(`${this.name}: the LDP session ended: ${reason}`);
        link.lineDown();
      },
    });
    this.speaker = speaker;
    this.closers.push(() => speaker.stop());
    await speaker.open();
  }

  protected start(): void {
    if (this.speaker) this.speaker.start();
    else this.link.lineUp();
  }

  diagnosis(): string | undefined {
    const { endpoint } = this.link;
    const refusal = endpoint.status(Status.PwRefusal);
    if (!this.hasSession) return "no LDP session; check --peer, and that it accepts targeted Hellos";
    if (refusal === ILLEGAL_C_BIT) return "a label mapping was refused: the control parameter must be on";
    if (refusal !== 0) return "a label mapping was refused; --compress and --mru must be the same at both ends";
    if (endpoint.status(Status.PwPeerStatus) !== 0) return "the peer reports a fault on its end of the pseudowire";
    return `the peer has no pseudowire with ID ${endpoint.setting(Setting.PwId)}; use --set pwId=N`;
  }

  protected transmit({ path, bytes }: CarrierFrame): number {
    if (path === FramePath.Main) return this.sendLabelled(bytes);
    this.speaker?.send(bytes);
    return bytes.length;
  }

  private async openUdp(): Promise<void> {
    const { local, peer } = this.ends;
    const overhead = IP_BYTES + UDP_BYTES;
    const udp = await bindUdp({ address: local.address, port: local.port || MPLS_IN_UDP_PORT }, (bytes, from) => {
      if (from.address === peer.address) this.link.receive({ path: FramePath.Main, bytes }, overhead);
    });
    this.closers.push(() => udp.close());
    this.sendLabelled = (bytes): number => {
      udp.send(bytes, peer.port || MPLS_IN_UDP_PORT, ipv4Text(peer.address));
      return bytes.length + overhead;
    };
  }

  private async openEthernet(device: string): Promise<void> {
    const nextHop = this.ends.nextHop ?? this.ends.peer.address;
    const socket = await openEtherType(ETHERTYPE_MPLS, device, (bytes) =>
      this.link.receive({ path: FramePath.Main, bytes }),
    );
    this.closers.push(socket.close);
    const prompter = await bindUdp({ address: this.ends.local.address, port: 0 }, () => {});
    let mac: Buffer | undefined;
    const findNeighbour = (): void => {
      const found = neighbourOf(nextHop, device);
      mac = found ?? mac;
      // Any datagram makes the kernel ask.
      if (!found) prompter.send("", DISCARD_PORT, ipv4Text(nextHop));
    };
    const timer = setInterval(findNeighbour, NEIGHBOUR_MS);
    this.closers.push(() => {
      clearInterval(timer);
      prompter.close();
    });
    findNeighbour();
    this.sendLabelled = (bytes): number => {
      mac ??= neighbourOf(nextHop, device);
      if (mac) socket.send(bytes, mac);
      return bytes.length;
    };
  }
}
