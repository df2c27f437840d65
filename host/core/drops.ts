import type { Instance } from "./instance.js";
import { lowerFirst } from "./settings.js";

/** The instances' refusals that are not zero, summed, by their counters' names less `Drop`. */
export function dropsOf(...instances: Instance[]): Record<string, number> {
  const drops: Record<string, number> = {};
  for (const [name, count] of instances.flatMap((instance) => Object.entries(instance.counters()))) {
    if (!name.startsWith("drop") || count === 0) continue;
    const reason = lowerFirst(name.slice("drop".length));
    drops[reason] = (drops[reason] ?? 0) + count;
  }
  return drops;
}
