import type { RegistryClient, RegistryError } from '@braid/registry-client';
import { useEffect, useState } from 'react';
import { useSession } from './session.js';

export interface QueryState<Value> {
  readonly value?: Value;
  readonly error?: string;
  reload(): void;
}

interface QueryOptions {
  readonly key?: string | number;
  readonly live?: boolean;
  readonly refreshMs?: number;
  /** Whether the last value stays on screen while that of a new key loads. */
  readonly keepsValue?: boolean;
}

/**
 * Loads data from the registry, and again whenever `key` changes. With `live`, it also polls while the tab is visible.
 * The last value stays on screen if a poll fails.
 */
export function useRegistryQuery<Value>(
  request: (registry: RegistryClient) => Promise<Value>,
  { key, live = false, refreshMs = 5_000, keepsValue = false }: QueryOptions = {},
): QueryState<Value> {
  const { registry } = useSession();
  const [state, setState] = useState<{ key?: string | number; value?: Value; error?: string }>({});
  const [round, setRound] = useState(0);

  useEffect(() => {
    let isActive = true;
    let timer: number | undefined;
    const load = async () => {
      const next = await request(registry).then(
        (value) => ({ value, error: undefined }),
        ({ message }: Error) => ({ error: message }),
      );
      if (!isActive) return;
      setState((last) => ({ ...(last.key === key && last), ...next, key }));
      if (live) wait();
    };
    const wait = () => (timer = setTimeout(() => (document.hidden ? wait() : load()), refreshMs));

    void load();
    return () => {
      isActive = false;
      clearTimeout(timer);
    };
  }, [registry, key, live, round]);

  const shown = state.key === key ? state : keepsValue && { value: state.value };
  return { ...shown, reload: () => setRound((last) => last + 1) };
}

/** For a route whose 404 is an empty state rather than a failure. */
export function nullIfNotFound(error: RegistryError): null {
  if (error.status === 404) return null;
  throw error;
}

export interface AsyncAction {
  readonly isBusy: boolean;
  readonly error: string | undefined;
  start(work: () => Promise<unknown>): void;
}

/** Tracks the progress and the error of a request that a button starts. */
export function useAsyncAction(): AsyncAction {
  const [state, setState] = useState<{ isBusy: boolean; error?: string }>({ isBusy: false });
  return {
    isBusy: state.isBusy,
    error: state.error,
    start(work) {
      setState({ isBusy: true });
      work().then(
        () => setState({ isBusy: false }),
        ({ message }: Error) => setState({ isBusy: false, error: message }),
      );
    },
  };
}
