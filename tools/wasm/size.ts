/** The bytes of linear memory that a core uses. It has no imports, so it can be asked. */
export function memorySizeOf(binary: Uint8Array): number {
  const { exports } = new WebAssembly.Instance(new WebAssembly.Module(binary as Uint8Array<ArrayBuffer>));
  return (exports.memorySize as () => number)();
}
