import type { Action, Change } from '@braid/registry-client';
import type { Generated, JSONColumnType, Kysely, Selectable } from 'kysely';

/** A subgraph as one version has it. */
export interface Member {
  readonly name: string;
  readonly url: string;
  /** The hash of its schema. */
  readonly hash: string;
  /** The version that first had that schema. */
  readonly since: number;
}

export interface Tables {
  /** Every text, by its hash, so that versions share what they have in common. */
  schemas: { hash: string; sdl: string };
  /** Only ever added to. The highest number is current. */
  versions: {
    number: number;
    /** Where a rollback from here leads. */
    parent: number | null;
    supergraph: string;
    api: string;
    members: JSONColumnType<Member[]>;
    action: JSONColumnType<Action>;
    changes: JSONColumnType<Change[]>;
    author: string;
    createdAt: Generated<Date>;
  };
  /** The schema that each subgraph last started with. */
  announcements: { subgraph: string; hash: string };
  /** A token without a subgraph is a gateway's. */
  tokens: { name: string; hash: string; subgraph: string | null; createdAt: Generated<Date> };
  usage: {
    /** Counted from 1970, in UTC. */
    day: number;
    key: string;
    operationId: string;
    operationName: string | null;
    clientName: string | null;
    clientVersion: string | null;
    coordinates: string[];
    requests: number;
    lastSeen: Date;
  };
}

export type Db = Kysely<Tables>;

export type VersionRow = Selectable<Tables['versions']>;
