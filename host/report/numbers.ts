// Numbers as people read them.

export function whole(value: number): string {
  return Math.round(value).toLocaleString("en-US");
}

export function counted(count: number, noun: string): string {
  return `${whole(count)} ${noun}${count === 1 ? "" : "s"}`;
}

export function savedShare(before: number, after: number): string {
  return before === 0 ? "-" : `${(100 * (1 - after / before)).toFixed(1)}%`;
}

/** "53.1% fewer", or "2.0% more". */
export function change(before: number, after: number): string {
  return `${savedShare(before, after).replace("-", "")} ${after > before ? "more" : "fewer"}`;
}
