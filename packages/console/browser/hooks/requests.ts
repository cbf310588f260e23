import type { RegistryClient } from '@braid/registry-client';
import { useEffect, useState } from 'react';
import { useSession } from './session.js';

export interface QueryState<Value> {
  readonly value?: Value;
  readonly error?: string;
  reload(): void;
}

const REFRESH_MS = 5_000;

/**
 * Loads data from the registry, and again whenever `key` changes. With `live`, it also polls while the tab is visible.
 * The last value stays on screen if a poll fails.
 */
export function useRegistryQuery<Value>(
  request: (registry: RegistryClient) => Promise<Value>,
  { key, live = false }: { key?: string | number; live?: boolean } = {},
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
    const wait = () => (timer = setTimeout(() => (document.hidden ? wait() : load()), REFRESH_MS));

    void load();
    return () => {
      isActive = false;
      clearTimeout(timer);
    };
  }, [registry, key, live, round]);

  return { ...(state.key === key && state), reload: () => setRound((last) => last + 1) };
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
