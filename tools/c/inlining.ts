// Tells the C compiler what to make fast and what to make small.
import { hotAmong } from "./hot.js";

export interface CFunction {
  /** `u32 name(tl_link *instance, ...)`. */
  head: string;
  body: string;
}

const NAME = /\bw2c_core_\w+(?=\()/g;
const INLINED = "_inlined";
/** In lines, each about one Wasm instruction, with what it inlines itself. */
const SMALL = 12;
const SMALL_IF_HOT = 40;

function namesIn(text: string): string[] {
  return text.match(NAME) ?? [];
}

/**
 * A small function gets a second copy, which hot functions inline. A cold one that they call stays
 * apart from them, since its registers would cost them on every packet.
 */
export function annotated(functions: CFunction[]): CFunction[] {
  const bodies = new Map(functions.map(({ head, body }) => [namesIn(head)[0] ?? "", body]));
  const hot = hotAmong([...bodies.keys()]);
  const isHot = (name: string): boolean => hot.has(name);
  const sizes = new Map<string, number>();
  const isInlined = (name: string): boolean => sizeOf(name) <= (isHot(name) ? SMALL_IF_HOT : SMALL);
  function sizeOf(name: string): number {
    if (!sizes.has(name)) {
      const body = bodies.get(name) ?? "";
      // Until it is known, so that a function that calls itself is never inlined.
      sizes.set(name, Number.POSITIVE_INFINITY);
      const own = body.match(/^ *(?!u32 |u64 |var_\w+ = (var_\w+|\d+u);|var_\w+:|\}).+$/gm)?.length ?? 0;
      sizes.set(
        name,
        namesIn(body).reduce((sum, callee) => sum + (isInlined(callee) ? sizeOf(callee) : 0), own),
      );
    }
    return sizes.get(name) ?? 0;
  }
  const inlining = (text: string): string => text.replace(NAME, (name) => (isInlined(name) ? name + INLINED : name));

  // A Set's loop also visits what is added to it.
  const onPath = new Set(hot);
  for (const name of onPath) {
    if (isHot(name) || isInlined(name)) for (const callee of namesIn(bodies.get(name) ?? "")) onPath.add(callee);
  }
  return functions.flatMap(({ head, body }): CFunction[] => {
    const [name = ""] = namesIn(head);
    if (!onPath.has(name)) return [{ head: `static COLD ${head}`, body }];
    if (!isInlined(name))
      return [
        { head: `static ${isHot(name) ? "" : "COLD NOINLINE "}${head}`, body: isHot(name) ? inlining(body) : body },
      ];
    const copy = { head: `INLINE ${inlining(head)}`, body: inlining(body) };
    const isExport = !name.slice("w2c_core_".length).includes("_");
    return [
      copy,
      isExport && isHot(name) ? { head: `INLINE ${head}`, body: copy.body } : { head: `static COLD ${head}`, body },
    ];
  });
}
