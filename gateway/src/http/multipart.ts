/** The framing of a `multipart/mixed` reply whose parts are JSON. Each part ends with the boundary, so that a client can use it at once. */
export interface Multipart {
  readonly contentType: string;
  readonly opening: string;
  part(json: string): string;
  readonly closing: string;
}

export function multipart(boundary: string, parameter: string): Multipart {
  return {
    contentType: `multipart/mixed; boundary="${boundary}"; ${parameter}`,
    opening: `\r\n--${boundary}`,
    part: (json) => `\r\ncontent-type: application/json; charset=utf-8\r\n\r\n${json}\r\n--${boundary}`,
    closing: '--\r\n',
  };
}

/** Keeps caches and buffering proxies out of a stream's way. */
export const STREAM_HEADERS = { 'cache-control': 'no-store, no-transform', 'x-accel-buffering': 'no' };
