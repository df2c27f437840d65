// The deepest that the stack can get, from the call graphs that gcc's -fcallgraph-info=su writes.

/** The frame of a C library routine, for which there is no graph. */
const LIBRARY_FRAME = 20;
/** PPP's automaton calls itself, one layer for the next: LCP, authentication, a network protocol. */
const MOST_RECURSIONS = 2;

export class CallGraph {
  private readonly frames = new Map<string, number>();
  private readonly calls = new Map<string, Set<string>>();

  constructor(graphs: string) {
    for (const [, name = "", bytes] of graphs.matchAll(/node: \{ title: "([^"]+)" label: "[^"]*?(\d+) bytes/g)) {
      this.frames.set(name, Number(bytes));
    }
    for (const [, from = "", to = ""] of graphs.matchAll(/sourcename: "([^"]+)" targetname: "([^"]+)"/g)) {
      this.calls.set(from, (this.calls.get(from) ?? new Set<string>()).add(to));
    }
  }

  /** The most stack under any function whose name matches. */
  depth(roots: RegExp): number {
    const names = [...this.frames.keys()].filter((name) => roots.test(name));
    const recursive = this.recursiveCalls(names);
    const known = new Map<string, number>();
    const under = (name: string, recursions: number): number => {
      const key = `${recursions} ${name}`;
      if (!known.has(key)) {
        const depths = [...(this.calls.get(name) ?? [])].map((callee) => {
          const left = recursions - Number(recursive.has(`${name} ${callee}`));
          return left < 0 ? 0 : under(callee, left);
        });
        known.set(key, (this.frames.get(name) ?? LIBRARY_FRAME) + Math.max(0, ...depths));
      }
      return known.get(key) ?? 0;
    };
    return Math.max(0, ...names.map((name) => under(name, MOST_RECURSIONS)));
  }

  /** The calls that close a cycle. */
  private recursiveCalls(roots: string[]): Set<string> {
    const found = new Set<string>();
    const isActive = new Map<string, boolean>();
    const visit = (name: string): void => {
      isActive.set(name, true);
      for (const callee of this.calls.get(name) ?? []) {
        if (isActive.get(callee)) found.add(`${name} ${callee}`);
        else if (!isActive.has(callee)) visit(callee);
      }
      isActive.set(name, false);
    };
    for (const root of roots) visit(root);
    return found;
  }
}
