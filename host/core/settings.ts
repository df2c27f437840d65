import { List, Setting } from "../generated/abi.js";
import { contextSteps, type LowpanContexts } from "../lowpan/contexts.js";

export type SettingName = Uncapitalize<keyof typeof Setting>;
export type ListName = Uncapitalize<Exclude<keyof typeof List, "RohcPacketSizesUsed">>;

/** Each member of Setting and List, with its first letter in lower case. */
export type Settings = { [Name in SettingName]?: number | boolean | undefined } & {
  [Name in ListName]?: readonly number[] | undefined;
} & { lowpanContexts?: LowpanContexts | undefined };

/** One call that applies a part of the settings. */
export type Step = { call: "set"; id: Setting; value: number } | { call: "append"; id: List; value: number };

export function lowerFirst(name: string): string {
  return name.charAt(0).toLowerCase() + name.slice(1);
}

function memberNamed(members: object, name: string): number | undefined {
  return Object.entries(members).find(([key, id]) => typeof id === "number" && lowerFirst(key) === name)?.[1];
}

export function stepsFor(settings: Settings): Step[] {
  return Object.entries(settings).flatMap(([name, value]): Step[] => {
    if (value === undefined) return [];
    if (name === "lowpanContexts") return contextSteps(value as LowpanContexts);
    const isList = typeof value === "object";
    const id = memberNamed(isList ? List : Setting, name);
    if (id === undefined) throw new RangeError(`there is no ${isList ? "list" : "setting"} named ${name}`);
    if (!isList) return [{ call: "set", id, value: Number(value) }];
    return [0, ...(value as number[])].map((item) => ({ call: "append", id, value: item }));
  });
}
