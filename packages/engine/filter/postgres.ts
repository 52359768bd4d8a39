import { listUnder } from "../collections.js";
import { type Bind, CODE, type Dialect, type Reading, VALUE } from "./dialect.js";

/** No PostgreSQL text holds these, so no row matches them. Sent, they would be an error or turn into U+FFFD. */
const UNSTORABLE = /[\0\p{Surrogate}]/u;
const NUMERAL = /^-?\d[\d.]*(e[+-]?\d+)?$/i;

/** PostgreSQL 13 and later. */
export const postgres: Dialect = {
  always: "TRUE",
  never: "FALSE",
  placeholder: (position) => `$${position}`,
  quote: (name) => `"${name}"`,
  compared,
  // The text of a list would match no value, and so pass every lock. The planner runs this test once, not for each row.
  requireOneValue(sample) {
    const type = `pg_typeof(CASE WHEN FALSE THEN ${sample} END)::text`;
    return `CASE WHEN ${type} ~ '(]|^jsonb?)$' THEN (${type} || ' is mapped as one value')::boolean ELSE TRUE END`;
  },
  elements: (array, reading) =>
    `SELECT ${compared('"rg:item"', reading)} AS ${VALUE} FROM unnest(${array}) AS "rg:item"`,
  isAmong: (held, { postings }, bind) =>
    `${held} = ANY(${bind(postings.map(({ value }) => value).filter(isStorable))}::text[])`,
  isCodeAmong: (codes, bind) => `${CODE}::text = ANY(${bind(codes.map(String))}::text[])`,
  isPosted(held, { postings }, bind) {
    const keys = postings.map(({ code, value }): [string, number] => [`${code}:${value}`, 1]);
    return `${jsonObject(keys, bind)} -> (${CODE} || ':' || ${held}) IS NOT NULL`;
  },
  codesOf(held, { postings }, bind) {
    const codes = new Map<string, number[]>();
    for (const { code, value } of postings) listUnder(codes, value, code);
    const found = `jsonb_array_elements_text(${jsonObject([...codes], bind)} -> ${VALUE})`;
    return `SELECT ${found}::int AS ${CODE} FROM (${held}) AS "rg:held"`;
  },
};

/** Under the collation "C", equality is of bytes and `upper` changes only ASCII letters. */
function compared(stored: string, { exact, type, postings }: Reading): string {
  // No index can hold the text of a number, so it is used only where a number could match.
  const mayBeNumber = type === undefined && postings.some(({ value }) => NUMERAL.test(value));
  const text = `${mayBeNumber ? textOfAnyType(stored) : `${stored}::text`} COLLATE "C"`;
  return exact ? `(${text})` : `upper(btrim(${text}))`;
}

/** JavaScript writes a number without trailing zeros, and with an exponent only below a millionth. */
function textOfAnyType(stored: string): string {
  const number = `to_jsonb(${stored})::numeric`;
  return (
    `CASE WHEN jsonb_typeof(to_jsonb(${stored})) <> 'number' THEN ${stored}::text COLLATE "C"` +
    ` WHEN abs(${number}) < 1e-6 THEN replace(${number}::float8::text, 'e-0', 'e-')` +
    ` ELSE trim_scale(${number})::text END`
  );
}

/** Sent as text, which no driver encodes a second time, and in a subquery, so that it is parsed only once. */
function jsonObject(entries: readonly [string, unknown][], bind: Bind): string {
  const object = Object.fromEntries(entries.filter(([key]) => isStorable(key)));
  return `(SELECT ${bind(JSON.stringify(object))}::text::jsonb)`;
}

function isStorable(value: string): boolean {
  return !UNSTORABLE.test(value);
}
