import { useState } from 'react';

export interface Action {
  readonly isBusy: boolean;
  readonly error: string | undefined;
  start(work: () => Promise<unknown>): void;
}

/** The state of something that a button starts. */
export function useAction(): Action {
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
