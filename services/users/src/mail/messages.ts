import { TOKEN_LIFETIMES } from '../store/mailed-tokens.js';
import type { MailKind, TokenPurpose } from '../store/tables.js';

interface Message {
  readonly subject: string;
  readonly text: string;
}

/** Who a message is for, and what it may say. Free text, such as a name, is left out, so that nobody can send their own words by it. */
export interface Facts {
  readonly kind: MailKind;
  readonly to: string;
  readonly username: string | null;
  readonly newAddress: string | null;
  readonly token?: string;
}

export function composeMessage({ kind, username, newAddress, token }: Facts, siteUrl: URL | undefined): Message {
  const site = siteUrl?.host ?? 'our site';
  const account = `the account "${username}" on ${site}`;
  const message = (subject: string, ...paragraphs: string[]) => ({ subject, text: `${paragraphs.join('\n\n')}\n` });

  const instructions = (purpose: TokenPurpose, page: string, goal: string) => [
    ...(siteUrl
      ? [`To ${goal}, open this link:`, `${new URL(page, siteUrl).href}?token=${token}`, 'Or enter this token:']
      : [`To ${goal}, enter this token:`]),
    `${token}`,
    `It works once, within ${TOKEN_LIFETIMES[purpose]}.`,
  ];

  switch (kind) {
    case 'password reset':
      return message(
        'Reset your password',
        `Someone asked to reset the password of ${account}.`,
        ...instructions(kind, 'reset-password', 'choose a new password'),
        'If it was not you, ignore this mail. Your password has not changed.',
      );
    case 'verification':
      return message(
        'Verify your email address',
        `This address was given for ${account}.`,
        ...instructions(kind, 'verify-email', 'verify it'),
        'If the account is not yours, ignore this mail.',
      );
    case 'email change':
      return message(
        'Confirm your new email address',
        `Someone asked to move ${account} to this address.`,
        ...instructions(kind, 'confirm-email', 'confirm the change'),
        'If it was not you, ignore this mail.',
      );
    case 'invitation':
      return message(
        `You are invited to ${site}`,
        `An admin has invited you to make an account on ${site}, with this address.`,
        ...instructions(kind, 'sign-up', 'sign up'),
      );
    case 'email change requested':
      return message(
        'Your email address is about to change',
        `Someone who knows the password asked to move ${account} to ${newAddress}.`,
        'If it was not you, change or reset your password now. That cancels the move.',
      );
    case 'email changed':
      return message(
        'Your email address has changed',
        `The address of ${account} is now ${newAddress}.`,
        "If you did not change it, contact the site's admin.",
      );
  }
}
