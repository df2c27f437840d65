export { InputError } from "../tools/errors.js";
export { type Description, parseDescriptions, readDescriptions } from "../tools/language/index.js";
export { type Preset, withDescriptions } from "../tools/presets.js";
export { type EmulatedBoard, startBoard } from "./boards/emulator.js";
export { buildFirmware, type Firmware, type FirmwareOptions } from "./boards/firmware.js";
export { Capture, type SkipReason, type TimedPacket } from "./capture/reader.js";
export { Codec, type Compressed, type Decompressed } from "./core/codec.js";
export { type DescribedScheme, describedSchemes, type SchemeReport, schemeReports } from "./core/described.js";
export { type CarrierFrame, type Credentials, Endpoint, type EndpointOptions } from "./core/endpoint.js";
export { CoreError, type Counters, type InstanceOptions } from "./core/instance.js";
export { type CoreModule, coreFromBlob, loadCore } from "./core/module.js";
export type { Settings } from "./core/settings.js";
export {
  ABI_VERSION,
  Alternative,
  Auth,
  Balance,
  Carrier,
  ChecksumElision,
  Counter,
  Credential,
  FramePath,
  Framing,
  Headerless,
  L2tpRole,
  List,
  Phase,
  Protocol,
  Result,
  RohcMode,
  Scheme,
  SchemeCounter,
  Setting,
  Signal,
  Status,
  TrafficClass,
} from "./generated/abi.js";
export { type BreakEvenLink, breakEvenLoss } from "./infer/break-even.js";
export { type Draft, type InferOptions, inferDescription } from "./infer/draft.js";
export { type Label, LabelledPacket } from "./ip/labels.js";
export { type BenchOptions, type BenchReport, bench, benchPort, type PortBenchReport } from "./jobs/bench.js";
export { type BoardLoopbackOptions, type BoardLoopbackReport, boardLoopback } from "./jobs/board-loopback.js";
export {
  type CompressOptions,
  type CompressReport,
  type ConvertOptions,
  type ConvertReport,
  type ConvertScheme,
  compressCapture,
  type DecompressOptions,
  decompressCapture,
} from "./jobs/convert.js";
export { type LoopbackOptions, type LoopbackReport, loopback } from "./jobs/loopback.js";
export { type CodecOptions, Compressor, Decompressor } from "./link/codecs.js";
export type { Line } from "./link/line.js";
export { Link, type LinkEvents, type LinkOptions } from "./link/link.js";
export type { LowpanContexts } from "./lowpan/contexts.js";
export type { FlowReport } from "./sim/ledger.js";
export type { LineOptions } from "./sim/wire.js";
