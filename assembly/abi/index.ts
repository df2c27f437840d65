// Every number that crosses the core's boundary. With the exports in ../index.ts, this folder is the
// source of the C header, the host's bindings and docs/reference.md. A released member keeps its
// name and value; new ones go at the end.
export * from "./counters";
export * from "./described";
export * from "./results";
export * from "./settings";
export * from "./status";
export * from "./values";

export const ABI_VERSION: u32 = 1;
