import type { Ledger } from '../cache/ledger.js';
import { outdate, type Outdate } from '../cache/outdate.js';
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
  /** The tags also go into the reply, so that a gateway has dropped them before the caller hears of the change. */
  readonly outdate: Outdate;
}

/** Rejects if a token was sent and is bad: to carry on as anonymous would hide from a client that it must refresh. */
export type Admit = (
  credentials: Credentials,
  ledger?: Ledger,
) => Promise<{ context: object; expiresAt: number | undefined }>;

export function createAdmission(verify: TokenVerifier, contextOf: (caller: Caller) => Promise<object> | object): Admit {
  return async ({ authorization, requestId }, ledger) => {
    const token = authorization ? await verify(authorization) : undefined;
    const context = await contextOf({
      authorization,
      requestId,
      viewer: token?.viewer ?? null,
      outdate(tx, tags) {
        // Noted before the commit, since one that seems to fail may have gone through.
        ledger?.outdate(tags);
        return outdate(tx, tags);
      },
    });
    return { context, expiresAt: token?.expiresAt };
  };
}
