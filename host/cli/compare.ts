import { basename } from "node:path";
import type { Command } from "commander";
import { inputName } from "../capture/input.js";
import { bestBy, byCompressor, byFraming, type Trial } from "../compare/ranking.js";
import { loadCore } from "../core/module.js";
import { checkDistinct, OutputFile } from "../files/output.js";
import { breakEvenText } from "../infer/break-even.js";
import { type CompareReport, compare } from "../jobs/compare.js";
import { isCleanLine } from "../jobs/loopback.js";
import { comparisonPage } from "../report/comparison.js";
import { advice, TRIAL_HEADINGS, trialCells } from "../report/trials.js";
import { labelsOption } from "./labels.js";
import { addLinkOptions, type LinkFlags, lineOptions, linkSettings, presetOf } from "./options.js";
import { printReport, table, whole } from "./output.js";
import { showStage } from "./progress.js";

interface Flags extends LinkFlags {
  html?: string;
  all?: boolean;
}

const LOSS_RATES = [0, 0.01, 0.02, 0.05, 0.1, 0.2];

function lineText({ baud, delay, loss, ber }: Flags): string {
  const faults = [loss > 0 && `${+(100 * loss).toPrecision(3)}% loss`, ber > 0 && `a bit error rate of ${ber}`];
  return [`${whole(baud)} baud`, delay > 0 && `${delay} ms delay`, ...faults].filter(Boolean).join(", ");
}

function describe({ results, elsewhere, recommended, breakEven }: CompareReport, flags: Flags): string[] {
  const sections: [string, Trial[]][] = flags.all
    ? [
        ["Every combination", results],
        ["Other carriers", elsewhere],
      ]
    : [
        ["By compressor", byCompressor(results)],
        ["By framing", byFraming(results)],
        ["Other carriers", bestBy(elsewhere, "carrier")],
      ];
  const rows = sections
    .filter(([, trials]) => trials.length > 0)
    .flatMap(([title, trials]) => [[], [title, ...TRIAL_HEADINGS.slice(1)], ...trials.map(trialCells)]);
  return [
    `${whole(recommended.packets.sent)} packets at ${lineText(flags)}, best first.`,
    ...table(rows, 1),
    "",
    advice(recommended),
    ...(breakEven ? [breakEvenText(breakEven)] : []),
  ];
}

async function run(path: string, flags: Flags): Promise<void> {
  checkDistinct(path, flags.html);
  const core = await loadCore(presetOf(flags));
  const line = lineOptions(flags);
  const page = flags.html === undefined ? undefined : new OutputFile(flags.html);
  const report = compare(path, {
    given: flags,
    linkFor: (choice) => ({
      core,
      line,
      settings: linkSettings({ ...flags, ...choice } as Flags),
      labels: flags.labels,
      assisted: choice.compress === "lla",
    }),
    lossRates: page && LOSS_RATES,
    onRun: (name, number, count) => showStage(`${number} of ${count}, ${name}`),
  });
  page?.write(comparisonPage(basename(inputName(path)), lineText(flags), report));
  page?.finish();
  printReport(path, report, flags.json, () => describe(report, flags));
  const isFaulty = ({ packets }: Trial): boolean => packets.wrong + packets.lost > 0;
  if (isCleanLine(line) ? report.results.some(isFaulty) : report.recommended.packets.wrong > 0) process.exitCode = 1;
}

export function addCompare(program: Command): void {
  const command = program
    .command("compare")
    .description("rank every compressor and framing on a capture, and say which options to use")
    .argument("<capture>", "a pcap or pcapng file, gzipped or not; - for standard input")
    .option("--html <file>", "also write one self-contained page with charts")
    .option("--all", "print every combination, and not only the best of each kind")
    .addOption(labelsOption())
    .addHelpText("after", "\nExample:\n  thinlink compare call.pcap --baud 38400 --html report.html");
  addLinkOptions(command).action(run);
}
