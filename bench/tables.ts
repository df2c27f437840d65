// The figures as tables, each with a name by which a page of the manual includes it.
import { type Figures, PEERS, presetFor, SMALL_BOARDS } from "./data.js";

export function shown(value: number | null | undefined): string {
  return value === undefined || value === null ? "-" : value.toLocaleString("en-US", { maximumFractionDigits: 2 });
}

export function tablesOf(figures: Figures): Record<string, string[][]> {
  const own = (key: string): string => shown(figures[key]);
  return {
    targets: [
      ["Measure", "Peer", "Its figure", "Thinlink", "Target", "Met"],
      ...PEERS.targets.map(({ key, label, peer, peerName, target }) => {
        const value = figures[key];
        return [
          label,
          peerName,
          shown(peer),
          own(key),
          shown(target),
          value === undefined ? "-" : value <= target ? "yes" : "no",
        ];
      }),
    ],
    captures: [
      ["Capture", "Preset", "Codec", "rohc-lib", "Whole path", "lwIP", "Longest call", "Line bytes", "lwIP's"],
      ...Object.entries(PEERS.captures).map(([name, peer]) => [
        name,
        presetFor(name),
        ...[own(`codec.${name}`), shown(peer.compress + peer.decompress)],
        ...[own(`path.${name}`), shown(peer.send + peer.receive), own(`worst.${name}`)],
        ...[own(`line.${name}`), shown(peer.lineBytes)],
      ]),
    ],
    boards: [
      ["Board", "Preset", "Codec", "Whole path", "Longest call", "Flash"],
      ...SMALL_BOARDS.map((name) => [
        name,
        "voice",
        ...["codec", "path", "worst", "flash"].map((key) => own(`${name}.${key}`)),
      ]),
    ],
    sizes: [
      ["Preset", "Processor", "Flash", "RAM"],
      ...["tiny", "voice", "tcp"].map((name) => [name, "Cortex-M4", own(`flash.${name}`), own(`ram.${name}`)]),
    ],
  };
}

/** Each table starts with two columns of text. */
export const TEXT_COLUMNS: number = 2;

/** Rewrites what lies between `<!-- name -->` and `<!-- end -->`. */
export function withTables(page: string, figures: Figures): string {
  const tables = tablesOf(figures);
  return page.replace(/(<!-- (\w+) -->\n).*?(<!-- end -->)/gs, (_, start: string, name: string, end: string) => {
    const [head = [], ...rows] = tables[name] ?? [];
    const rule = head.map((_cell, column) => (column < TEXT_COLUMNS ? "---" : "---:"));
    return `${start}\n${[head, rule, ...rows].map((row) => `| ${row.join(" | ")} |\n`).join("")}\n${end}`;
  });
}
