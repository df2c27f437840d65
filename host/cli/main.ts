import { Command, CommanderError } from "commander";
import { InputError } from "../../tools/errors.js";
import { projectText } from "../../tools/project.js";
import { CoreError } from "../core/instance.js";
import { addBench } from "./bench.js";
import { addBuild } from "./build.js";
import { addCompare } from "./compare.js";
import { addCompress, addDecompress } from "./convert.js";
import { addFlash } from "./flash.js";
import { addGateway } from "./gateway.js";
import { addInfer } from "./infer.js";
import { addLoopback } from "./loopback.js";
import { clearProgress, watchCaptures } from "./progress.js";

const BAD_USAGE = 2;
const INTERNAL_ERROR = 70;

function complain(message: string): void {
  console.error(
    `thinlink: ${message
      .replace(/^error: /, "")
      .trim()
      .replace(/\s*\n\s*/g, " ")}`,
  );
}

const program = new Command("thinlink")
  .description("IP over slow links: header compression and framing by open standards")
  .version(JSON.parse(projectText("package.json")).version)
  .addHelpText("after", "\nExample:\n  thinlink loopback call.pcap")
  .configureOutput({ outputError: complain })
  .exitOverride();
for (const add of [
  addLoopback,
  addCompare,
  addCompress,
  addDecompress,
  addBench,
  addGateway,
  addBuild,
  addFlash,
  addInfer,
])
  add(program);

watchCaptures();
// A reader that has seen enough, such as `head`, is no fault.
process.stdout.on("error", (error: NodeJS.ErrnoException): void => {
  if (error.code !== "EPIPE") throw error;
});

try {
  await program.parseAsync();
} catch (error) {
  clearProgress();
  const isUsage = error instanceof InputError || error instanceof CoreError;
  if (isUsage) complain(error.message);
  else if (!(error instanceof CommanderError)) console.error(error);
  if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : BAD_USAGE;
  else process.exitCode = isUsage ? BAD_USAGE : INTERNAL_ERROR;
}
