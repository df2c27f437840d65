// The gateway's live counters: a table that redraws itself on a terminal, and lines in a log.
import type { StationReport } from "../gateway/station.js";
import { savedShare, table, whole } from "./output.js";

const REDRAW_MS = 500;

function sum(counts: Record<string, number>): number {
  return Object.values(counts).reduce((total, count) => total + count, 0);
}

function cellsOf({
  packets,
  bytes,
  lineBytes,
  dropped,
  drops,
  schemes,
  ...link
}: StationReport): Record<string, string> {
  return {
    Interface: link.interface,
    Link: link.up ? "up" : "down",
    Sent: whole(packets.sent),
    Received: whole(packets.received),
    "IP bytes": whole(sum(bytes)),
    "On line": whole(sum(lineBytes)),
    Saved: savedShare(sum(bytes), sum(lineBytes)),
    Waiting: whole(packets.waiting),
    Dropped: whole(sum(dropped)),
    Refused: whole(
      schemes.reduce((total, each) => total + each.dropMalformed + each.dropNoContext + each.dropBadCheck, sum(drops)),
    ),
  };
}

function logLine(report: StationReport): string {
  const { Interface, Link, ...counts } = cellsOf(report);
  const parts = Object.entries(counts).map(
    ([name, value]) => `${name.replace(/^[A-Z](?=[a-z])/, (first) => first.toLowerCase())} ${value}`,
  );
  return `${Interface} ${Link}: ${parts.join("; ")}`;
}

export class Counters {
  private readonly isLive: boolean;
  private timer: NodeJS.Timeout | undefined;
  private drawnRows = 0;
  private printed = "";

  constructor(
    private readonly read: () => StationReport[],
    private readonly intervalSeconds: number,
    private readonly asJson: boolean | undefined,
  ) {
    this.isLive = process.stdout.isTTY && !asJson;
  }

  /** Puts an event on stderr, above the table. */
  readonly note = (message: string): void => {
    this.erase();
    console.error(`thinlink: ${message}`);
  };

  start(): void {
    this.timer = setInterval(() => this.print(), this.isLive ? REDRAW_MS : 1000 * this.intervalSeconds);
  }

  stop(): void {
    if (this.timer) this.print();
    clearInterval(this.timer);
  }

  private erase(): void {
    if (this.drawnRows > 0) process.stdout.write(`\r\x1b[${this.drawnRows}A\x1b[J`);
    this.drawnRows = 0;
  }

  private print(): void {
    const links = this.read();
    if (this.isLive) {
      const cells = links.map(cellsOf);
      const rows = table([Object.keys(cells[0] ?? {}), ...cells.map(Object.values)], 2);
      this.erase();
      // A row that wrapped could not be erased.
      console.log(rows.map((row) => row.slice(0, process.stdout.columns || undefined)).join("\n"));
      this.drawnRows = rows.length;
      return;
    }
    const text = this.asJson ? JSON.stringify({ links }) : links.map(logLine).join("\n");
    if (this.asJson || text !== this.printed) console.log(text);
    this.printed = text;
  }
}
