import type { RegistryClient } from '@braid/registry-client';
import { useEffect, useState } from 'react';
import { useSession } from './session.js';

export interface Answer<Value> {
  readonly value?: Value;
  readonly error?: string;
  reload(): void;
}

const REFRESH_MS = 5_000;

/**
 * Asks the registry, and again whenever `key` changes. A `live` answer is also refreshed while the tab is in view.
 * The last value stays on show if a refresh fails.
 */
export function useAnswer<Value>(
  ask: (registry: RegistryClient) => Promise<Value>,
  { key, live = false }: { key?: string | number; live?: boolean } = {},
): Answer<Value> {
  const { registry } = useSession();
  const [state, setState] = useState<{ key?: string | number; value?: Value; error?: string }>({});
  const [round, setRound] = useState(0);

  useEffect(() => {
    let isWanted = true;
    let timer: number | undefined;
    const load = async () => {
      const next = await ask(registry).then(
        (value) => ({ value, error: undefined }),
        ({ message }: Error) => ({ error: message }),
      );
      if (!isWanted) return;
      setState((last) => ({ ...(last.key === key && last), ...next, key }));
      if (live) wait();
    };
    const wait = () => (timer = setTimeout(() => (document.hidden ? wait() : load()), REFRESH_MS));

    void load();
    return () => {
      isWanted = false;
      clearTimeout(timer);
    };
  }, [registry, key, live, round]);

  return { ...(state.key === key && state), reload: () => setRound((last) => last + 1) };
}
