import type { Criterion, Grant, Policy } from "../../engine/index.js";
import { BUILT_IN_ENTITIES, vocabularyOf } from "../../engine/vocabulary.js";
import type { Option } from "../ui/fields.js";

/** The names that a policy uses, for the forms to offer. */
export interface KnownNames {
  actions: string[];
  entities: Option<string>[];
  facts: string[];
  responsibilities: string[];
  fields: string[];
  valuesOf(fact: string): string[];
}

const known = new WeakMap<Policy, KnownNames>();

export function namesIn(policy: Policy): KnownNames {
  const names = known.get(policy) ?? collectNames(policy);
  known.set(policy, names);
  return names;
}

function collectNames(policy: Policy): KnownNames {
  const { actions, entities, facts } = vocabularyOf(policy);
  const { groups, locks = [], exclusive = [] } = policy;
  const grants = groups.flatMap((group) => group.grants ?? []);
  const values = new Map([...facts.keys()].map((fact) => [fact, new Set<string>()]));
  for (const [fact, criterion] of [...groups, ...locks].flatMap(({ criteria = {} }) => Object.entries(criteria))) {
    for (const value of valuesIn(criterion)) values.get(fact)?.add(value);
  }
  for (const [fact, { hierarchy = {} }] of Object.entries(policy.facts ?? {})) {
    for (const value of Object.entries(hierarchy).flat(2)) values.get(fact)?.add(value);
  }
  return {
    actions: [...actions],
    entities: [...entities.keys()].map((entity) => [entity, entityLabel(entity)]),
    facts: [...facts.keys()],
    responsibilities: distinct([
      ...grants.flatMap((grant) => grant.responsibility ?? []),
      ...locks.flatMap((lock) => lock.except?.responsibilities ?? []),
      ...exclusive.flat(),
    ]),
    fields: distinct([...grants, ...locks].flatMap(({ fields = [] }) => fields)),
    valuesOf: (fact) => [...(values.get(fact) ?? [])],
  };
}

function distinct(names: string[]): string[] {
  return [...new Set(names)].sort();
}

/** An entity within a sentence. A tenant's own entities keep their spelling. */
export function entityWords(entity: string): string {
  return BUILT_IN_ENTITIES.includes(entity) ? entity.replaceAll("_", " ") : entity;
}

/** An entity, or a rule's wider word for several, standing alone. */
export function entityLabel(entity: string): string {
  if (entity === "*") return "Everything";
  if (entity === "party") return "Any party";
  return BUILT_IN_ENTITIES.includes(entity) ? capitalized(entityWords(entity)) : entity;
}

export function capitalized(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

export function valuesIn(criterion: Criterion): string[] {
  return Array.isArray(criterion) ? criterion : criterion.all;
}

export function granteeLabel({ responsibility, user }: Grant): string {
  return responsibility ?? (user === undefined ? "Everyone" : `User ${user}`);
}

/** Whether any text in a rule holds what is sought, in any letter case. */
export function mentions(rule: unknown, sought: string): boolean {
  if (sought.trim() === "") return true;
  if (typeof rule === "string") return rule.toLowerCase().includes(sought.trim().toLowerCase());
  return typeof rule === "object" && rule !== null && Object.values(rule).some((part) => mentions(part, sought));
}

/** A grant's limits, each in a few words. */
export function limitsOf({ fields, ownerFact, from, until }: Grant): string[] {
  return [
    ...(fields ? [`only ${fields.join(", ")}`] : []),
    ...(ownerFact ? [`as ${ownerFact}`] : []),
    ...(from ? [`from ${from}`] : []),
    ...(until ? [`until ${until}`] : []),
  ];
}
