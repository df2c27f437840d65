// What the schemes that were made from header descriptions have counted.
import { firstCounter, NAMES_SECTION, schemeBit } from "../../tools/language/index.js";
import { type Counter, SchemeCounter } from "../generated/abi.js";
import type { Instance } from "./instance.js";
import type { CoreModule } from "./module.js";
import { lowerFirst } from "./settings.js";

export interface DescribedScheme {
  /** Of its class. */
  name: string;
  /** Its bit in Setting.Schemes. */
  bit: number;
}

export type SchemeReport = DescribedScheme & Record<Uncapitalize<keyof typeof SchemeCounter>, number>;

export function describedSchemes(core: CoreModule): DescribedScheme[] {
  const [section] = WebAssembly.Module.customSections(core, NAMES_SECTION);
  const names: string[] = section ? JSON.parse(new TextDecoder().decode(section)) : [];
  return names.map((name, index) => ({ name, bit: schemeBit(index) }));
}

/** The counters of each described scheme of a core, summed over instances of it. */
export function schemeReports(core: CoreModule, ...instances: Pick<Instance, "counter">[]): SchemeReport[] {
  const members = Object.entries(SchemeCounter).filter(
    (entry): entry is [string, number] => typeof entry[1] === "number",
  );
  return describedSchemes(core).map((scheme, index) => {
    const total = (id: number): number =>
      instances.reduce((sum, instance) => sum + instance.counter((firstCounter(index) + id) as Counter), 0);
    const counts = Object.fromEntries(members.map(([name, id]) => [lowerFirst(name), total(id)]));
    return { ...scheme, ...counts } as SchemeReport;
  });
}
