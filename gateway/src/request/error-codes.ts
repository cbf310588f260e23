export interface ErrorCodeEntry {
  /** The HTTP status when the error rejects a whole request. An error at a field leaves the status at 200. */
  status?: number;
  /** A well-formed request that fails as GraphQL: the status is 200 for a client that accepts only `application/json`. */
  wellFormed?: true;
  meaning: string;
}

const wellFormed = (meaning: string): ErrorCodeEntry => ({ status: 400, wellFormed: true, meaning });

/** Every code that the gateway itself puts in `extensions.code`. */
export const ERROR_CODES = {
  BAD_REQUEST: { status: 400, meaning: 'The HTTP request is not a GraphQL request.' },
  NOT_FOUND: { status: 404, meaning: 'No route has that path.' },
  METHOD_NOT_ALLOWED: { status: 405, meaning: 'The method is not GET or POST, or a GET or form carries a mutation.' },
  NOT_ACCEPTABLE: { status: 406, meaning: '`Accept` names no form that the response can take.' },
  UNSUPPORTED_MEDIA_TYPE: { status: 415, meaning: 'The body has a content type or encoding that is not read.' },
  CSRF_PREVENTED: {
    status: 400,
    meaning: 'An upload, or a GET or form where a cookie may stand for a user, lacks `Apollo-Require-Preflight`.',
  },
  ORIGIN_NOT_ALLOWED: { status: 403, meaning: 'A WebSocket came from a page outside `cors.origins`.' },
  BODY_TOO_LARGE: { status: 413, meaning: 'The body is over `limits.bodyBytes`, as sent or once decompressed.' },
  BATCH_LIMIT_EXCEEDED: { status: 400, meaning: 'The batch is over `limits.batch`.' },
  TOO_MANY_UPLOADS: { status: 413, meaning: 'The request is over `limits.uploads`.' },
  RATE_LIMITED: {
    status: 429,
    meaning: "The client's bucket has too few points. `Retry-After` says how long to wait.",
  },
  OVERLOADED: { status: 503, meaning: 'The gateway is at one of its `overload` bounds.' },
  SHUTTING_DOWN: { status: 503, meaning: 'The app has stopped the gateway that it mounts. Nothing was run.' },
  CACHE_UNAVAILABLE: {
    status: 503,
    meaning: 'Redis or a worker did not confirm a `POST /invalidation`. Send it again.',
  },

  PERSISTED_QUERY_NOT_FOUND: { status: 200, meaning: 'The hash is not known. Send it again with the query.' },
  PERSISTED_QUERY_NOT_SUPPORTED: { status: 200, meaning: '`persistedQueries.automatic` is off.' },
  PERSISTED_QUERY_NOT_IN_LIST: { status: 403, meaning: 'The safelist has no document with that id.' },
  QUERY_NOT_IN_SAFELIST: { status: 403, meaning: 'The safelist does not have that document.' },

  GRAPHQL_PARSE_FAILED: wellFormed('The document has a syntax error.'),
  GRAPHQL_VALIDATION_FAILED: wellFormed('The document does not fit the schema.'),
  OPERATION_RESOLUTION_FAILURE: wellFormed('`operationName` is missing or names no operation in the document.'),
  BAD_USER_INPUT: wellFormed('A variable does not fit its type.'),
  INTROSPECTION_DISABLED: wellFormed('`introspection` is off.'),
  MAX_TOKENS_LIMIT: wellFormed('The document is over `limits.tokens` or `limits.lines`.'),
  MAX_VARIABLES_LIMIT: wellFormed('The variables are over `limits.variableValues`, or nested over 128 deep.'),
  MAX_DEPTH_LIMIT: wellFormed('The operation is over `limits.depth`.'),
  MAX_ALIASES_LIMIT: wellFormed('The operation is over `limits.aliases`.'),
  MAX_SELECTIONS_LIMIT: wellFormed('The document is over `limits.selections` or `limits.introspectionSelections`.'),
  MAX_OVERLAPS_LIMIT: wellFormed('The document is over `limits.overlaps`.'),
  COST_ESTIMATED_TOO_EXPENSIVE: wellFormed('The estimated cost is over `limits.cost`.'),
  COST_INVALID_SLICING_ARGUMENTS: wellFormed(
    'A field whose `@listSize` wants one slicing argument got none, or several.',
  ),
  QUERY_PLANNING_FAILED: wellFormed('No correct plan was found, or none within `limits.planningMs`.'),

  UNAUTHORIZED_FIELD_OR_TYPE: { meaning: 'The client does not meet `@authenticated`, `@requiresScopes` or `@policy`.' },
  SUBGRAPH_UNAVAILABLE: { status: 502, meaning: 'The subgraph could not be reached, or answered with an HTTP error.' },
  SUBGRAPH_TIMEOUT: { meaning: 'The subgraph did not answer within `fetch.timeoutMs`.' },
  SUBGRAPH_CIRCUIT_OPEN: { meaning: 'The subgraph has kept failing, and was not asked.' },
  SUBGRAPH_REPLY_TOO_LARGE: { meaning: 'The response was over `fetch.maxReplyBytes`.' },
  SUBGRAPH_INVALID_REPLY: { meaning: 'The response was not GraphQL, or did not fit the schema.' },
  DOWNSTREAM_SERVICE_ERROR: { meaning: 'The subgraph reported an error with no code of its own.' },
  UPLOAD_TOO_LARGE: { meaning: 'A file is over `limits.uploadBytes`.' },
  UPLOAD_INCOMPLETE: { meaning: 'A file that the `map` names is missing or cut off, or goes to two root fields.' },
  REQUEST_CANCELLED: { meaning: 'The client left before the subgraph answered. Seen in logs and plugins only.' },

  UNAUTHENTICATED: {
    status: 401,
    meaning: 'The token is missing where one is needed or is not valid, or a subgraph answered with 401.',
  },
  FORBIDDEN: { meaning: 'A subgraph answered with status 403, and gave no code of its own.' },
  TOKEN_EXPIRED: { status: 401, meaning: 'The token has expired. Get a new one, and ask or subscribe again.' },
  AUTH_UNAVAILABLE: { status: 503, meaning: "The token's key is not known, and the JWKS cannot be read." },
  SUBSCRIPTION_LIMIT_EXCEEDED: { meaning: 'The connection is over `limits.subscriptionsPerConnection`.' },
  SUBSCRIPTION_INTERRUPTED: { meaning: 'The subgraph or the gateway went away. Subscribe again.' },
  SUBSCRIPTION_UNSUPPORTED: { meaning: 'The subgraph does not speak `subscriptions.transport` at its URL.' },
  SUBSCRIPTION_TOO_SLOW: {
    meaning: 'Events piled up past `subscriptions.bufferBytes` or `subscriptions.bufferEvents`. Subscribe again.',
  },
  SUBSCRIPTION_SCHEMA_CHANGED: { meaning: 'The subscription is not valid on the new supergraph.' },

  INTERNAL_SERVER_ERROR: { status: 500, meaning: 'A bug in the gateway. The log has it under the request id.' },
} satisfies Record<string, ErrorCodeEntry>;

export type ErrorCode = keyof typeof ERROR_CODES;
