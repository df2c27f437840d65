// Edge counters for the C that wasm2c writes. Its every branch has a line of its own, so a counter can
// go in as text, and costs one instruction where gcc's -fsanitize-coverage costs a call.

export interface Instrumented {
  code: string;
  /** The function that each counter is in. */
  owners: string[];
}

const FUNCTION = /^(static \w+ w2c_core_(\w+)\([^)]*\) \{\n)([\s\S]*?^\}$)/gm;
const BRANCH = /^ *(?:var_[BL]\w+:[; ]?|if \(.*\) \{(?:goto \w+;\})?|\} else \{)$/gm;
const LOOP = /^ *var_L/;

/** One copy of each function, and none of the library's hints to make them small. */
function withoutHints(library: string): string {
  return library
    .replace(/^INLINE \w+ w2c_core_\w+_inlined\(.*(?:;|\{\n[\s\S]*?^\})\n/gm, "")
    .replace(/(w2c_core_\w+)_inlined\(/g, "$1(")
    .replace(/^(?:static|INLINE) (?:COLD |NOINLINE )*(?=\w+ w2c_core_)/gm, "static ")
    .replace(/^#pragma GCC optimize.*\n/gm, "");
}

export function instrument(hinted: string): Instrumented {
  const library = withoutHints(hinted);
  const owners: string[] = [];
  const start = library.search(/^static \w+ w2c_core_\w+\(.*\);$/m);
  if (start < 0) throw new Error("the C library has no functions of the core");
  const core = library.slice(start).replace(FUNCTION, (_, head: string, name: string, body: string) => {
    const edge = (): string => ` EDGE(${owners.push(name) - 1});`;
    const entry = edge();
    // Only a loop can hang, since the core has no recursion that an input controls.
    const counted = body.replace(BRANCH, (line) => `${line}${LOOP.test(line) ? "LAP();" : ""}${edge()}`);
    return `${head}${entry}\n${counted}`;
  });
  if (!core.includes("LAP();")) throw new Error("no loop was found in the C library, so no hang would be");
  return { code: `${library.slice(0, start)}#include "accesses.h"\n${core}`, owners };
}
