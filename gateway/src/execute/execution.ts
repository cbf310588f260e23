import type { Logger } from '@braid/runtime';
import { executeSync, Kind, OperationTypeNode } from 'graphql';
import type { EntityCache } from '../fetch/cache/entity-cache.js';
import { FetchedData } from '../executor/fetched-data.js';
import type { FetchContext } from '../fetch/exchange.js';
import type { Subgraph } from '../fetch/subgraph/subgraph.js';
import type { Caller } from '../identify/caller.js';
import type { JsonRecord } from '../json/record.js';
import type { FieldProjection } from '../operation/projection.js';
import type { ProjectionContext } from '../executor/project-response.js';
import type { Supergraph } from '../supergraph/supergraph.js';
import type { Admitted } from './admit.js';

/** What fetching and projecting need of one request, or of one event of a subscription. */
export class Execution implements FetchContext, ProjectionContext {
  readonly supergraph: Supergraph;
  readonly subgraphs: ReadonlyMap<string, Subgraph>;
  readonly caller: Caller;
  readonly variables: JsonRecord;
  readonly cache: EntityCache | undefined;
  readonly mustBeFresh: boolean;
  readonly fetched = new FetchedData();

  constructor(
    private readonly admitted: Admitted,
    readonly logger: Logger,
  ) {
    this.supergraph = admitted.graph.supergraph;
    this.subgraphs = admitted.graph.subgraphs;
    this.caller = admitted.caller;
    this.variables = admitted.variables.given;
    this.cache = admitted.graph.cache;
    this.mustBeFresh = admitted.operation.kind !== OperationTypeNode.QUERY || this.caller.wantsFresh;
  }

  introspect({ key, nodes }: FieldProjection): unknown {
    const { definition, document } = this.admitted.operation;
    const selectionSet = { kind: Kind.SELECTION_SET, selections: nodes } as const;
    const query = { ...definition, operation: OperationTypeNode.QUERY, selectionSet };
    const { data, errors } = executeSync({
      schema: this.supergraph.api,
      document: { kind: Kind.DOCUMENT, definitions: [query, ...document.fragments.values()] },
      variableValues: this.admitted.variables.coerced,
    });
    if (errors)
      this.fetched.unplaced = errors.map(({ message }) => ({ message, extensions: { code: 'BAD_USER_INPUT' } }));
    return data?.[key] ?? null;
  }
}
