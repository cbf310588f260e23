export interface Example {
  /** Shown as a comment above the query. The tab takes the operation's name. */
  name: string;
  query: string;
}

const ANY_GRAPH: Example = {
  name: 'What can this graph be asked?\nCtrl-Enter runs; Ctrl-Space completes.',
  query: `query RootFields {
  __schema {
    queryType {
      fields {
        name
        description
      }
    }
  }
}`,
};

/** The text of each tab that a first visit opens. */
export function openingQueries(examples: readonly Example[] = []): string[] {
  return (examples.length > 0 ? examples : [ANY_GRAPH]).map(
    ({ name, query }) => `${name.replace(/^/gm, '# ')}\n${query.trim()}\n`,
  );
}
