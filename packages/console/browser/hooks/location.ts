import { useSyncExternalStore } from 'react';

export interface PageProps {
  /** What is selected on the page, such as a version's number. */
  readonly item: string | undefined;
}

export function linkTo(path: string, item?: string | number): string {
  return item === undefined ? `#${path}` : `#${path}?${new URLSearchParams({ item: String(item) })}`;
}

export function useLocation(): PageProps & { path: string } {
  const [path = '', query] = useSyncExternalStore(subscribe, () => location.hash.slice(1)).split('?');
  return { path, item: new URLSearchParams(query).get('item') ?? undefined };
}

function subscribe(listener: () => void): () => void {
  addEventListener('hashchange', listener);
  return () => removeEventListener('hashchange', listener);
}
