import { Auth, Credential, Setting } from "../../abi";
import { load8, load16 } from "../../base/bytes";
import { Writer } from "../../base/cursor";
import { setting } from "../../base/settings";
import { Option, Verdict } from "../../wire/option";
import { line } from "../line";
import { ControlProtocol } from "../packet";
import { Credentials } from "./credentials";

const CHAP_WITH_MD5: u32 = 5;

function strongest(methods: u32): u32 {
  return methods & Auth.Chap ? Auth.Chap : methods;
}

function methodOf(option: usize): u32 {
  const value = option + Option.DATA;
  if (Option.size(option) == 4 && load16(value) == ControlProtocol.Pap) return Auth.Pap;
  const isChap = Option.size(option) == 5 && load16(value) == ControlProtocol.Chap;
  return isChap && load8(value + 2) == CHAP_WITH_MD5 ? Auth.Chap : 0;
}

/** LCP's Authentication-Protocol option (RFC 1661 section 6.2). */
export namespace AuthOption {
  export const TYPE: u32 = 3;

  function writeMethod(method: u32): void {
    Option.begin(TYPE, method == Auth.Chap ? 3 : 2);
    Writer.write16(method == Auth.Chap ? ControlProtocol.Chap : ControlProtocol.Pap);
    if (method == Auth.Chap) Writer.write8(CHAP_WITH_MD5);
  }

  export function reset(): void {
    line().own.auth = u8(strongest(setting(Setting.RequireAuth)));
  }

  export function write(): void {
    if (line().own.auth != 0) writeMethod(line().own.auth);
  }

  export function judge(option: usize): Verdict {
    const allowed =
      Credentials.has(Credential.Name) || Credentials.has(Credential.Secret) ? setting(Setting.AllowAuth) : 0;
    if (methodOf(option) & allowed) return Verdict.Ack;
    if (allowed == 0) return Verdict.Reject;
    writeMethod(strongest(allowed));
    return Verdict.Nak;
  }

  export function accept(option: usize): void {
    line().peer.auth = u8(methodOf(option));
  }

  export function adopt(option: usize): void {
    if (methodOf(option) & setting(Setting.RequireAuth)) line().own.auth = u8(methodOf(option));
  }
}
