import type { Check } from "../check-schema.js";
import { listUnder } from "../collections.js";
import { fold } from "../fold.js";
import { LIMITS } from "../limits.js";
import { Unfinished } from "./budget.js";
import type { Model } from "./model.js";
import type { Opening } from "./openings.js";
import { OTHER_FIELD } from "./queries.js";
import type { Values } from "./values.js";

/** Writes an opening as a check that gives every fact. */
export type ExampleWriter = (opening: Opening, action: string, entity: string) => Check;

/** Prepares to write examples for these policies, with names that neither of them knows. */
export function exampleWriter(values: Values, models: readonly Model[]): ExampleWriter {
  const { budget } = values.space;
  const facts = new Set(models.flatMap(({ vocabulary }) => [...vocabulary.facts.keys()]));
  const rules = models.flatMap(({ policy }) => [policy.locks ?? [], ...policy.groups.map(({ grants = [] }) => grants)]);
  const named = rules.flat().flatMap(({ fields = [] }) => fields);
  budget.keep(named);
  const namedFields = new Set(named.map(fold));
  const otherField = unused("other", (name) => namedFields.has(fold(name)));
  const isTested = (name: string): boolean => [...values.ownerFacts].some((fact) => values.isTested(fact, name));
  const stranger = unused("someone", (name) => {
    budget.spend(16 * values.ownerFacts.size);
    return values.users.has(name) || isTested(name);
  });

  return (opening, action, entity) => {
    const responsibilities: string[] = [];
    const names: string[] = [];
    const owned: string[] = [];
    const record = new Map([...facts].map((fact): [string, string[]] => [fact, []]));
    for (const { kind, fact, text } of opening.traits) {
      if (kind === "value") listUnder(record, fact, text);
      else if (kind === "owner") owned.push(fact);
      else (kind === "user" ? names : responsibilities).push(text);
    }
    for (const fact of owned) {
      if (names.some((name) => record.get(fact)?.includes(name))) continue;
      const name = names.find((each) => !values.isTested(fact, each)) ?? stranger;
      if (!names.includes(name)) names.push(name);
      listUnder(record, fact, name);
    }
    if ([...record.values()].some(({ length }) => length > LIMITS.valuesInFact)) throw new Unfinished();
    const [id = stranger, ...aliases] = names;
    const field = opening.field === OTHER_FIELD ? otherField : writtenField(opening);
    return {
      subject: { id, responsibilities, ...(aliases.length > 0 && { aliases }) },
      action,
      entity,
      record: Object.fromEntries(record),
      ...(field !== undefined && { fields: [field] }),
    };
  };
}

/** An opening's field as the policy spells it, if it is a named one. */
export function writtenField({ field, permit, denier }: Opening): string | undefined {
  if (typeof field !== "string") return undefined;
  return permit.fields?.get(field) ?? ("fields" in denier ? denier.fields?.get(field) : undefined);
}

function unused(stem: string, isUsed: (name: string) => boolean): string {
  let name = stem;
  for (let number = 2; isUsed(name); number++) name = `${stem}-${number}`;
  return name;
}
