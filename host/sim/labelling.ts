// What a simulated link needs in order to carry labelled packets.
import { InputError } from "../../tools/errors.js";
import { Instance } from "../core/instance.js";
import type { CoreModule } from "../core/module.js";
import type { Settings } from "../core/settings.js";
import { Scheme, Setting, Status } from "../generated/abi.js";
import { ENTRY_BYTES, MOST_LABELS } from "../ip/labels.js";

export function carriesMpls(end: Instance): boolean {
  return end.setting(Setting.Mpls) !== 0 || (end.setting(Setting.Schemes) & Scheme.Mpls) !== 0;
}

export function isMplsReady(end: Instance): boolean {
  return !carriesMpls(end) || end.status(Status.MplsOpen) === 1;
}

/** Runs MPLSCP if there are labels to push, and widens a default MRU so that a stack costs no packet its place. */
export function settingsForLabels(core: CoreModule | undefined, settings: Settings, pushes: boolean): Settings {
  if (!pushes && !settings.mpls && !(Number(settings.schemes) & Scheme.Mpls)) return settings;
  const instance = new Instance({ core });
  if (!(instance.status(Status.BuiltSchemes) & Scheme.Mpls)) throw new InputError("the preset leaves out MPLS");
  const mru = Math.min(instance.setting(Setting.Mru) + MOST_LABELS * ENTRY_BYTES, instance.status(Status.MaxPacket));
  return { ...settings, mpls: 1, mru: settings.mru ?? mru };
}
