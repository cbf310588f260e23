import { randomBytes, timingSafeEqual } from 'node:crypto';
import { ConfigError } from '@braid/runtime';
import { digest } from '../digest.js';

/** The prefix lets a secret scanner recognise one. */
export function newToken(): string {
  return `braid_${randomBytes(24).toString('hex')}`;
}

export function isSameSecret(a: string, b: string): boolean {
  return timingSafeEqual(Buffer.from(digest(a)), Buffer.from(digest(b)));
}

export function adminTokenFrom(env: NodeJS.ProcessEnv): string | undefined {
  const token = env.BRAID_ADMIN_TOKEN?.trim() || undefined;
  if (token === undefined || /^[\x20-\x7e]+$/.test(token)) return token;
  throw new ConfigError('BRAID_ADMIN_TOKEN cannot be sent in a header. Use printable ASCII on one line.');
}
