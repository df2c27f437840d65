import type { Outcome, Run } from "../runs.js";
export const HOST_TARGETS: string[] = [];
export async function fuzzHost(_n: string, _r: Run): Promise<Outcome> {
  return { counts: {}, findings: [] };
}
