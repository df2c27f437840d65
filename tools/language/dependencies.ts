// Makes sure that the decompressor can work out every expression that it needs, and finds the order.
import { type Description, type Field, layoutValues, needsFlow, termsOf, type Value, type VarField } from "./model.js";
import { mistake } from "./source.js";

function isTime(term: Value): boolean {
  return term.kind === "builtIn" && term.name === "curTime";
}

/** The field of the packet at hand that a term reads, if any. */
function fieldRead(term: Value): Field | undefined {
  return term.kind === "field" || term.kind === "changed" ? term.field : undefined;
}

/** Marks the variables that an expression of the decompressor relies on, and those that they rely on. */
function share(value: Value, description: Description, reason: string): void {
  for (const term of termsOf(value)) {
    if (isTime(term)) throw mistake(term.place, `expected no [curTime] in ${reason}: the two ends' clocks differ`);
    if (term.kind !== "variable" || term.variable.isShared) continue;
    const { variable } = term;
    const use = `{${variable.name}}, which a formula or step relies on`;
    variable.isShared = true;
    for (const { assignment, event, place } of description.actions) {
      if (assignment?.variable !== variable) continue;
      if (event === "WhenSendAsIP") {
        throw mistake(place, `expected no WhenSendAsIP action on ${use}: the decompressor never sees that packet`);
      }
      share(assignment.value, description, use);
    }
  }
}

/** The fixed bytes that are read to place these PVarFields. */
export function settledBytes(varFields: VarField[]): number {
  const fields = varFields.flatMap(layoutValues).flatMap(termsOf).map(fieldRead);
  return Math.max(0, ...fields.map((field) => (field ? Math.ceil((field.offset + field.width) / 8) : 0)));
}

function isLength(term: Value): boolean {
  return term.kind === "builtIn" && (term.name === "length" || term.name === "payloadLength");
}

function checkLayout(varFields: VarField[], late: Set<Field>): void {
  for (const [index, varField] of varFields.entries()) {
    const { name, start } = varField;
    const fixedStart =
      typeof start === "number" ? start : index === 0 && start.kind === "number" ? start.value : Infinity;
    for (const term of layoutValues(varField).flatMap(termsOf)) {
      const field = term.kind === "field" ? term.field : undefined;
      if (needsFlow(term) || isLength(term) || (field && (late.has(field) || field.checksum))) {
        throw mistake(term.place, `expected only numbers, parameters and fields that need no length, to place ${name}`);
      }
      if (field && field.offset + field.width > fixedStart * 8) {
        throw mistake(term.place, `expected a field that lies before ${name}, found ${field.name}`);
      }
    }
  }
}

export function orderFields(description: Description): Description["rebuilt"] {
  const order = new Set<Field>();
  /** Those that need the packet's length, which is known only once the PVarFields have been read. */
  const late = new Set<Field>();
  const visit = (field: Field, path: Field[]): void => {
    if (order.has(field) || field.checksum || field.type === "NOCHANGE" || field.type === "RANDOM") return;
    for (const term of field.prediction ? termsOf(field.prediction) : []) {
      const needed = fieldRead(term);
      const trail = [...path, field];
      if (needed?.checksum)
        throw mistake(term.place, `expected no use of ${needed.name}, a checksum that is rebuilt last`);
      if (needed && trail.includes(needed)) {
        const circle = [...trail.slice(trail.indexOf(needed)), needed].map(({ name }) => name).join(" needs ");
        throw mistake(
          term.place,
          `expected a field that can be rebuilt first, but ${circle}; try previous(${needed.name})`,
        );
      }
      if (needed) visit(needed, trail);
      if (isLength(term) || (needed && late.has(needed))) late.add(field);
    }
    order.add(field);
  };
  for (const field of description.fields) {
    visit(field, []);
    if (field.prediction) share(field.prediction, description, "a formula or step");
  }
  checkLayout(description.varFields, late);
  return {
    beforeLayout: [...order].filter((field) => !late.has(field)),
    afterLayout: [...order].filter((field) => late.has(field)),
  };
}
