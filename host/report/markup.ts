// HTML and SVG from templates in which every value is text, unless it is itself markup.

export class Markup {
  constructor(readonly text: string) {}
}

type Value = string | number | Markup | readonly Markup[];

function textOf(value: Value | undefined): string {
  if (value instanceof Markup) return value.text;
  if (typeof value === "object") return value.map(textOf).join("\n");
  if (typeof value === "number") return String(Math.round(value * 10) / 10);
  return (value ?? "").replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

export function markup(parts: TemplateStringsArray, ...values: Value[]): Markup {
  return new Markup(parts.map((part, index) => part + textOf(values[index])).join(""));
}
