import type { IncomingHttpHeaders } from 'node:http';
import type { UploadError } from '../request/uploads.js';

const WHAT_HAPPENED = {
  SUBGRAPH_UNAVAILABLE: 'is unavailable',
  SUBGRAPH_TIMEOUT: 'did not answer in time',
  SUBGRAPH_CIRCUIT_OPEN: 'has kept failing, and was not asked',
  SUBGRAPH_REPLY_TOO_LARGE: 'sent a response that is too large',
  SUBGRAPH_INVALID_REPLY: 'sent a response that is not valid',
  UNAUTHENTICATED: 'rejected the credentials',
  FORBIDDEN: 'forbade the request',
  REQUEST_CANCELLED: 'was not waited for, as the client left',
};

export type SubgraphErrorCode = keyof typeof WHAT_HAPPENED | UploadError['code'];

/** A fetch that gave no GraphQL response. `detail` may name URLs and pages, so it is for the log alone. */
export class SubgraphError {
  constructor(
    readonly code: SubgraphErrorCode,
    readonly detail: string,
    /** False only when it is certain that the subgraph never got the request. */
    readonly wasSent = true,
    /** The 5xx response behind the failure, which may hold GraphQL errors. */
    readonly response?: { status: number; headers: IncomingHttpHeaders; body: Buffer },
  ) {}

  messageAbout(subgraph: string): string {
    // The detail of an upload error is written for the client.
    if (this.code === 'UPLOAD_TOO_LARGE' || this.code === 'UPLOAD_INCOMPLETE') return this.detail;
    return `The subgraph "${subgraph}" ${WHAT_HAPPENED[this.code]}.`;
  }
}

/** The error for a status that is about the client's credentials. Clients refresh their token on these codes. */
export function errorOfStatus(status: number, detail: string): SubgraphError | undefined {
  if (status === 401) return new SubgraphError('UNAUTHENTICATED', detail);
  return status === 403 ? new SubgraphError('FORBIDDEN', detail) : undefined;
}
