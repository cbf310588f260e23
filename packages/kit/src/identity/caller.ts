import type { TokenVerifier } from './verify-token.js';
import type { Viewer } from './viewer.js';

/** What a request says about itself, before any of it is believed. */
export interface Credentials {
  readonly authorization: string | undefined;
  /** For logs only. */
  readonly requestId: string;
}

export interface Caller extends Credentials {
  /** From a verified token, or null if none was sent. */
  readonly viewer: Viewer | null;
}

/** Rejects if a token was sent and is bad: to carry on as anonymous would hide from a client that it must refresh. */
export type Admit = (credentials: Credentials) => Promise<{ context: object; expiresAt: number | undefined }>;

export function createAdmission(verify: TokenVerifier, contextOf: (caller: Caller) => Promise<object> | object): Admit {
  return async (credentials) => {
    const token = credentials.authorization ? await verify(credentials.authorization) : undefined;
    return { context: await contextOf({ ...credentials, viewer: token?.viewer ?? null }), expiresAt: token?.expiresAt };
  };
}
