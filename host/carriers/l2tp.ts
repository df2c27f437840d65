import type { Socket } from "node:dgram";
import type { CarrierFrame } from "../core/endpoint.js";
import { Carrier, Counter, FramePath, L2tpRole, Result, Setting, Status } from "../generated/abi.js";
import { ipv4Text } from "../ip/address.js";
import { SocketChannel } from "./channel.js";
import type { FrameLinkOptions } from "./frame-link.js";
import { IP_BYTES, L2TP_PORT, L2TP_PROTOCOL, UDP_BYTES } from "./numbers.js";
import { openIpProtocol, type RawSocket } from "./raw.js";
import { bindUdp, type Place } from "./sockets.js";

/** With a peer to call, it is the LAC; without, the LNS. A port of 0 is the usual one. */
export interface TunnelEnds {
  local?: Place | undefined;
  peer?: Place | undefined;
}

const NOT_AUTHORIZED = 4;
const CONTROL = 0x80;

function textOf({ address, port }: Place): string {
  return `${ipv4Text(address)}:${port}`;
}

/** An L2TP tunnel over UDP and IPv4 (RFC 2661 section 8.1), and L2TPHC's parallel channel beside it. */
export class L2tpChannel extends SocketChannel {
  private readonly local: Place;
  private readonly server: Place | undefined;
  /** Where the peer has answered from. */
  private peer: Place | undefined;
  private udp: Socket | undefined;
  private parallel: RawSocket<number> | undefined;

  constructor(
    ends: TunnelEnds,
    options: FrameLinkOptions,
    private readonly note: (message: string) => void,
  ) {
    const server = ends.peer && { address: ends.peer.address, port: ends.peer.port || L2TP_PORT };
    const local = { address: ends.local?.address ?? 0, port: ends.local?.port || (server ? 0 : L2TP_PORT) };
    const settings = { ...options.settings, l2tpRole: server ? L2tpRole.Lac : L2tpRole.Lns };
    super(server ? `L2TP to ${textOf(server)}` : `L2TP at ${textOf(local)}`, { ...options, settings });
    this.local = local;
    this.server = server;
    if (!server && !options.credentials?.tunnelSecret && !options.credentials?.peerSecret)
      note(`${this.name}: any host may connect; give --secrets a tunnelSecret or a peerSecret`);
  }

  async open(): Promise<void> {
    const { link } = this;
    const udp = await bindUdp(this.local, (bytes, from) => this.takeDatagram(bytes, from));
    this.udp = udp;
    this.closers.push(() => udp.close());
    if (link.endpoint.setting(Setting.Carrier) === Carrier.L2tphc) {
      this.parallel = await openIpProtocol(L2TP_PROTOCOL, this.local.address, (bytes, source) =>
        link.receive({ path: FramePath.Parallel, bytes, source }, IP_BYTES),
      );
      this.closers.push(this.parallel.close);
      link.on("up", () => {
        const isOpen = link.endpoint.status(Status.L2tphcOpen) === 1;
        this.note(`${this.name}: ${isOpen ? "L2TPHC is in use" : "L2TPHC was not agreed, so headers stay whole"}`);
      });
    }
  }

  protected start(): void {
    this.link.lineUp();
  }

  diagnosis(): string | undefined {
    const { endpoint, bytes } = this.link;
    const result = endpoint.status(Status.TunnelResult);
    if (endpoint.counter(Counter.AuthFailures) > 0) return "authentication failed; check --secrets at both ends";
    if (result >>> 16 === NOT_AUTHORIZED) return "the peer is busy, or does not accept our tunnelSecret";
    if (result !== 0) return `the tunnel ended with result ${result >>> 16} and error ${result & 0xffff} of RFC 2661`;
    return this.server && bytes.received === 0 ? "the peer is silent; check --peer and that it runs" : undefined;
  }

  protected transmit({ path, bytes }: CarrierFrame): number {
    // An SCCRQ, which has no tunnel ID yet, goes to the server's own port.
    const isRequest = path === FramePath.Main && (bytes[0] ?? 0) & CONTROL && bytes[4] === 0 && bytes[5] === 0;
    const to = (isRequest && this.server) || this.peer;
    if (to && path === FramePath.Parallel) this.parallel?.send(bytes, to.address);
    else if (to) this.udp?.send(bytes, to.port, ipv4Text(to.address));
    return bytes.length + IP_BYTES + (path === FramePath.Main ? UDP_BYTES : 0);
  }

  /** The peer's port may be any, and stays once the tunnel is established. */
  private takeDatagram(bytes: Buffer, from: Place): void {
    const { link } = this;
    const isEstablished = link.endpoint.status(Status.TunnelId) !== 0;
    if (!isEstablished && this.server && from.address !== this.server.address) return;
    const result = link.receive({ path: FramePath.Main, bytes, source: from.address }, IP_BYTES + UDP_BYTES);
    if (result === Result.Ok && !isEstablished) this.peer = from;
  }
}
