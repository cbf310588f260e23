import { ConfigError } from '@braid/runtime';
import { readMailSettings, type MailSettings } from './mail/settings.js';

export interface Settings {
  /** If false, an account can be made only with an invitation. */
  readonly isSignUpOpen: boolean;
  /** Undefined if there is nowhere to send mail. */
  readonly mail: MailSettings | undefined;
}

export function readSettings(env: NodeJS.ProcessEnv): Settings {
  const signUp = env.BRAID_SIGN_UP?.trim().toLowerCase() || 'open';
  if (signUp !== 'open' && signUp !== 'closed') {
    throw new ConfigError(`BRAID_SIGN_UP is "${env.BRAID_SIGN_UP}". Use open or closed.`);
  }
  return { isSignUpOpen: signUp === 'open', mail: readMailSettings(env) };
}
