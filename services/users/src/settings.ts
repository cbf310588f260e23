import { ConfigError, type Logger } from '@braid/runtime';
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

/** A site that was set up without mail must still start, so these are not errors. */
export function warnOfMissingSettings({ mail }: Settings, logger: Logger): void {
  if (!mail) {
    logger.warn(
      'SMTP_URL is not set, so nobody can reset a password by mail, verify or change an address, or be invited',
    );
  } else if ('smtp' in mail.destination && !mail.siteUrl) {
    logger.warn('BRAID_SITE_URL is not set, so mail holds a token and no link');
  }
}
