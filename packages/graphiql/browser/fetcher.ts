import { createGraphiQLFetcher, type Fetcher } from '@graphiql/toolkit';
import { getOperationAST, parse } from 'graphql';

/**
 * Takes the operation name from the query text. GraphiQL updates it after a delay, so a quick run would send the
 * previous tab's name.
 */
export function fetcherFor(url: string): Fetcher {
  const fetcher = createGraphiQLFetcher({ url, subscriptionUrl: url.replace(/^http/, 'ws') });
  return (params, options) => {
    try {
      const documentAST = parse(params.query);
      const operation = getOperationAST(documentAST, params.operationName) ?? getOperationAST(documentAST);
      if (operation)
        [params, options] = [
          { ...params, operationName: operation.name?.value },
          { ...options, documentAST },
        ];
    } catch {
      // The gateway reports the syntax error.
    }
    return fetcher(params, options);
  };
}
