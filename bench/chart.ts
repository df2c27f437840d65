// The README's chart.
import { barRows, CHART_WIDTH, ROW_HEIGHT, svg } from "../host/report/charts.js";
import { markup } from "../host/report/markup.js";
import { type Figures, PEERS } from "./data.js";
import { shown } from "./tables.js";

const CHARTED = ["codec.voice-v4", "codec.mqtt-v4", "vj.download-v4", "flash.voice", "ram.flow", "delay"];
const GROUP_HEIGHT = 3 * ROW_HEIGHT + 6;

export function chartOf(figures: Figures): string {
  const targets = PEERS.targets.filter(({ key }) => CHARTED.includes(key));
  const groups = targets.flatMap(({ key, label, peer, peerName }, index) => {
    const bars = [
      { label: "thinlink", value: figures[key] ?? 0, note: shown(figures[key]), isMarked: true },
      { label: peerName, value: peer ?? 0, note: shown(peer) },
    ];
    const top = index * GROUP_HEIGHT;
    return [markup`<text x="12" y="${top + 21}" font-weight="600">${label}</text>`, ...barRows(bars, top + ROW_HEIGHT)];
  });
  const height = targets.length * GROUP_HEIGHT + 6;
  // A page that shows it as an image may be dark.
  const paper = markup`<rect width="${CHART_WIDTH}" height="${height}" fill="#fff"/>`;
  return `${svg("Thinlink beside its peers; shorter is better", height, [paper, ...groups]).text}\n`;
}
