import { existsSync, readdirSync } from 'node:fs';
import { describe, expect, it } from 'vitest';

// Each service declares the ids and events that it uses, so nothing but this test ties the declarations together.
const SERVICES = new URL('../../services/', import.meta.url);
const contracts = await Promise.all(
  readdirSync(SERVICES)
    .map((service) => ({ service, file: new URL(`${service}/src/contracts.ts`, SERVICES) }))
    .filter(({ file }) => existsSync(file))
    .map(async ({ service, file }) => ({ service, ...(await import(file.href)) })),
);
const declarations = contracts.flatMap(({ service, ...exported }) =>
  Object.entries(exported).map(([name, value]) => ({ service, name, value })),
);

describe("the services' contracts", () => {
  it.each(declarations.filter(({ value }) => value.schema))('$service reads $name as it is published', ({ value }) => {
    const sources = contracts.flatMap(({ published }) => published).filter(({ type }) => type === value.type);
    expect(sources.map(({ version }) => version)).toEqual([value.version]);

    const [sent, read] = [sources[0].schema.toJSONSchema(), value.schema.toJSONSchema()];
    expect(sent.properties).toMatchObject(read.properties!);
    expect(sent.required).toEqual(expect.arrayContaining(read.required ?? []));
  });

  it.each(declarations.filter(({ value }) => value.matches))('$service agrees on $name', ({ name, value }) => {
    const disagreeing = declarations.filter((other) => other.name === name && !other.value.matches(value.create()));
    expect(disagreeing).toEqual([]);
  });
});
