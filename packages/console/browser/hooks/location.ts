import { useSyncExternalStore } from 'react';

export interface PageProps {
  /** What is selected on the page, such as a version's number. */
  readonly item: string | undefined;
  /** Everything after the `?` in the link. */
  readonly parameters: URLSearchParams;
}

export function linkTo(path: string, item?: string | number, more: Record<string, string | undefined> = {}): string {
  const given = Object.entries({ item, ...more }).filter(([, value]) => value !== undefined);
  const query = new URLSearchParams(given.map(([name, value]) => [name, String(value)])).toString();
  return query ? `#${path}?${query}` : `#${path}`;
}

export function useLocation(): PageProps & { path: string } {
  const [path = '', query] = useSyncExternalStore(subscribe, () => location.hash.slice(1)).split('?');
  const parameters = new URLSearchParams(query);
  return { path, item: parameters.get('item') ?? undefined, parameters };
}

/** Changes the link's parameters without adding to the browser's history. Undefined removes one. */
export function setParameters(changes: Record<string, string | undefined>): void {
  const [path = '', query] = location.hash.slice(1).split('?');
  const { item, ...more } = { ...Object.fromEntries(new URLSearchParams(query)), ...changes };
  location.replace(linkTo(path, item, more));
}

function subscribe(listener: () => void): () => void {
  addEventListener('hashchange', listener);
  return () => removeEventListener('hashchange', listener);
}
