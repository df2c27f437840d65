// Runs a chat script on a port.
import { once } from "node:events";
import type { Duplex } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import type { Exchange, Send } from "./chat-script.js";

/** The modem did not answer as the script expects. It never quotes what was sent, which may be a PIN. */
export class ChatError extends Error {}

/** More than any expected text, so that a modem that babbles cannot fill memory. */
const REMEMBERED = 1 << 17;

class Conversation {
  heard: string = "";

  constructor(
    private readonly port: Duplex,
    private readonly signal: AbortSignal,
  ) {}

  readonly hear = (bytes: Buffer): void => {
    this.heard = (this.heard + bytes.toString("latin1")).slice(-REMEMBERED);
  };

  async send(pieces: Send): Promise<void> {
    let text = "";
    for (const piece of [...pieces, 0]) {
      if (typeof piece === "string") {
        text += piece;
        continue;
      }
      if (text !== "") this.port.write(Buffer.from(text, "latin1"));
      text = "";
      if (piece > 0) await sleep(piece, undefined, { signal: this.signal });
    }
  }

  /** False after the time-out. */
  async expect(text: string, { timeoutMs, aborts }: Exchange): Promise<boolean> {
    const wait = new AbortController();
    const giveUp = (): void => wait.abort();
    const timer = setTimeout(giveUp, timeoutMs);
    this.signal.addEventListener("abort", giveUp);
    try {
      while (!this.take(text, aborts)) {
        this.signal.throwIfAborted();
        if (wait.signal.aborted) return false;
        await once(this.port, "data", { signal: wait.signal }).catch(giveUp);
      }
      return true;
    } finally {
      clearTimeout(timer);
      this.signal.removeEventListener("abort", giveUp);
    }
  }

  private take(text: string, aborts: string[]): boolean {
    const at = this.heard.indexOf(text);
    const before = at < 0 ? this.heard : this.heard.slice(0, at + text.length);
    const abort = aborts.find((each) => before.includes(each));
    if (abort !== undefined) throw new ChatError(`the modem said ${JSON.stringify(abort.trim())}`);
    if (at >= 0) this.heard = this.heard.slice(before.length);
    return at >= 0;
  }
}

/** Returns what the port brought after the last expected text, and leaves it paused. */
export async function chat(port: Duplex, script: Exchange[], signal: AbortSignal): Promise<Buffer> {
  const conversation = new Conversation(port, signal);
  port.on("data", conversation.hear).resume();
  try {
    for (const exchange of script) {
      let isAnswered = await conversation.expect(exchange.expect, exchange);
      for (const { send, expect } of exchange.retries) {
        if (isAnswered) break;
        await conversation.send(send);
        isAnswered = await conversation.expect(expect, exchange);
      }
      if (!isAnswered)
        throw new ChatError(`no ${JSON.stringify(exchange.expect)} from the modem in ${exchange.timeoutMs / 1000} s`);
      await conversation.send(exchange.send);
    }
    return Buffer.from(conversation.heard, "latin1");
  } finally {
    port.off("data", conversation.hear).pause();
  }
}
