import type { Socket as UdpSocket } from "node:dgram";
import { connect, createServer, type Server, type Socket } from "node:net";
import { ipv4Text } from "../../ip/address.js";
import { bindUdp, listening, numberOf } from "../sockets.js";
import { type Hello, HOLD_SECONDS, LDP_PORT, readHello, StatusCode, targetedHello } from "./format.js";
import { LdpSession, type SessionListener } from "./session.js";

export type SpeakerListener = Omit<SessionListener, "write">;

const TICK_MS = 250;
/** Hellos go this often until the peer answers, and a connection that failed is tried again after as long. */
const EAGER_MS = 2000;
/** Section 2.5.3: the wait after a refused initialization doubles between these. */
const LEAST_BACKOFF_MS = 15000;
const MOST_BACKOFF_MS = 120000;

/** Extended discovery of one peer (RFC 5036 section 2.4.2), and a session with it that comes back after a drop. */
export class LdpSpeaker {
  private udp: UdpSocket | undefined;
  private server: Server | undefined;
  private timer: NodeJS.Timeout | undefined;
  private adjacency: (Hello & { heardAt: number }) | undefined;
  private connection: Socket | undefined;
  private session: LdpSession | undefined;
  private helloAt = Number.NEGATIVE_INFINITY;
  private hellos = 0;
  private connectAt = 0;
  private backoffMs = 0;

  constructor(
    private readonly local: number,
    private readonly peer: number,
    private readonly listener: SpeakerListener,
  ) {}

  async open(): Promise<void> {
    this.udp = await bindUdp({ address: this.local, port: LDP_PORT }, (bytes, { address }) => {
      if (this.timer && address === this.peer) this.takeHello(readHello(bytes, address));
    });
    const server = createServer((socket) => this.accept(socket));
    this.server = server;
    await listening(server, `${ipv4Text(this.local)}:${LDP_PORT}`, () => server.listen(LDP_PORT, ipv4Text(this.local)));
  }

  start(): void {
    this.timer = setInterval(() => this.tick(), TICK_MS);
    this.tick();
  }

  send(message: Uint8Array): void {
    if (this.session?.isOperational) this.session.send(message);
  }

  stop(): void {
    clearInterval(this.timer);
    this.adjacency = undefined;
    this.hangUp(StatusCode.Shutdown);
    this.udp?.close();
    this.server?.close();
    this.udp = this.server = undefined;
  }

  private get isActive(): boolean {
    return this.adjacency !== undefined && this.local > this.adjacency.transportAddress;
  }

  private sendHello(): void {
    this.helloAt = performance.now();
    this.udp?.send(targetedHello(this.local, ++this.hellos), LDP_PORT, ipv4Text(this.peer));
  }

  private takeHello(hello: Hello | undefined): void {
    if (!hello) return;
    const isKnown = this.adjacency?.lsrId === hello.lsrId && this.adjacency.transportAddress === hello.transportAddress;
    // Anyone can forge a datagram, so none ends a session that works.
    if (!isKnown && this.connection) return;
    this.adjacency = { ...hello, heardAt: performance.now() };
    if (!isKnown) this.sendHello();
  }

  private tick(): void {
    const now = performance.now();
    if (this.adjacency && now - this.adjacency.heardAt >= this.adjacency.holdSeconds * 1000) {
      this.adjacency = undefined;
      this.hangUp(StatusCode.HoldTimerExpired);
    }
    const periodMs = ((this.adjacency?.holdSeconds ?? HOLD_SECONDS) * 1000) / 3;
    if (now - this.helloAt >= (this.session?.isOperational ? periodMs : Math.min(periodMs, EAGER_MS))) this.sendHello();
    this.session?.tick(now);
    if (!this.adjacency || !this.isActive || this.connection || now < this.connectAt) return;
    const socket = connect({
      host: ipv4Text(this.adjacency.transportAddress),
      port: LDP_PORT,
      localAddress: ipv4Text(this.local),
    });
    this.adopt(socket);
    socket.once("connect", () => this.startSession(socket));
  }

  private accept(socket: Socket): void {
    const isExpected = !this.isActive && numberOf(socket.remoteAddress) === this.adjacency?.transportAddress;
    if (!isExpected) {
      socket.destroy();
      return;
    }
    // The peer has restarted, if there is one already.
    this.hangUp(StatusCode.Shutdown);
    this.adopt(socket);
    this.startSession(socket);
  }

  private adopt(socket: Socket): void {
    this.connection = socket;
    socket.setNoDelay(true);
    // An error is followed by `close`.
    socket.on("error", () => {});
    socket.on("close", () => this.forget(socket, "the connection closed"));
  }

  private startSession(socket: Socket): void {
    const options = { lsrId: this.local, peerLsrId: this.adjacency?.lsrId ?? 0, isActive: this.isActive };
    const session = new LdpSession(
      options,
      {
        // A peer that does not read is not read either, and so is given up in time.
        write: (bytes) => socket.write(bytes) || socket.pause(),
        operational: () => {
          this.backoffMs = 0;
          this.listener.operational();
        },
        message: (bytes) => this.listener.message(bytes),
        ended: (reason) => {
          this.forget(socket, reason);
          socket.end(() => socket.destroy()).unref();
        },
      },
      performance.now(),
    );
    this.session = session;
    socket.on("drain", () => socket.resume());
    socket.on("data", (bytes) => {
      const wasOperational = session.isOperational;
      session.receive(bytes, performance.now());
      if (this.session === session || wasOperational) return;
      this.backoffMs = Math.min(Math.max(LEAST_BACKOFF_MS, 2 * this.backoffMs), MOST_BACKOFF_MS);
      this.connectAt = performance.now() + this.backoffMs;
    });
  }

  private hangUp(code: StatusCode): void {
    if (this.session) this.session.close(code);
    else this.connection?.destroy();
  }

  private forget(socket: Socket, reason: string): void {
    if (this.connection !== socket) return;
    const hadSession = this.session !== undefined;
    this.connection = this.session = undefined;
    this.connectAt = performance.now() + EAGER_MS;
    if (hadSession) this.listener.ended(reason);
  }
}
