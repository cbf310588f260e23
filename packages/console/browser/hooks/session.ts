import { RegistryClient, type Bearer } from '@braid/registry-client';
import { createContext, useContext } from 'react';

export interface Session {
  readonly registry: RegistryClient;
  readonly bearer: Bearer;
}

// The token is kept in session storage rather than a cookie, so another site cannot make the browser send it.
const KEY = 'braid-token';

export const SessionContext = createContext<Session | undefined>(undefined);

export function useSession(): Session {
  return useContext(SessionContext)!;
}

export async function openSession(token: string): Promise<Session> {
  if (!/^[\x20-\x7e]+$/.test(token)) throw new Error('That is not a token. Paste it again.');
  // Relative, so that the console also works behind a proxy that serves it under a prefix.
  const registry = new RegistryClient(new URL('.', location.href).href, token);
  const bearer = await registry.bearer();
  if (bearer.role === 'gateway') throw new Error("That is a gateway's token. Use the admin token or a team's.");
  sessionStorage.setItem(KEY, token);
  return { registry, bearer };
}

export async function resumeSession(): Promise<Session | null> {
  const token = sessionStorage.getItem(KEY);
  return token === null ? null : await openSession(token).catch(() => null);
}

export function closeSession(): void {
  sessionStorage.removeItem(KEY);
}
