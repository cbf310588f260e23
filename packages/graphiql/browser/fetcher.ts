import { createGraphiQLFetcher, type Fetcher } from '@graphiql/toolkit';
import { getOperationAST, parse } from 'graphql';

/** GraphiQL reads its editor after a pause, so a quick run would otherwise name the operation of the tab before. */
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
      // The gateway says what is wrong with the text.
    }
    return fetcher(params, options);
  };
}
