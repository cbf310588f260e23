import { ConfigError, UsageError } from '@braid/runtime';

// One name serves as a folder, a package, a host, a database, a role and a part of GraphQL names.
const SERVICE_NAME = /^(?=.{1,30}$)[a-z][a-z0-9]*(-[a-z0-9]+)*$/;

/** Taken by docker-compose.yml or by PostgreSQL. */
const RESERVED = new Set(
  'braid databases gateway nats postgres redis registry secrets admin none public template0 template1 test'.split(' '),
);

export interface ServiceName {
  readonly name: string;
  readonly camel: string;
  readonly Pascal: string;
}

export function readServiceName(name: string): ServiceName {
  if (!SERVICE_NAME.test(name)) {
    throw new UsageError(
      `${JSON.stringify(name)} cannot name a service. Use up to 30 lower-case letters, digits and "-", such as "reading-lists".`,
    );
  }
  if (RESERVED.has(name)) throw new ConfigError(`"${name}" already means something in the stack. Choose another name.`);

  const Pascal = name.replace(/(?:^|-)(.)/g, (_, letter: string) => letter.toUpperCase());
  return { name, Pascal, camel: name[0] + Pascal.slice(1) };
}
