import { ConfigError } from '@braid/runtime';
import type { SMTPTransportOptions } from 'nodemailer';
import parseAddresses from 'nodemailer/lib/addressparser';
import { emailRule } from '../rules/input.js';

export interface MailSettings {
  readonly destination: { readonly smtp: SMTPTransportOptions } | { readonly folder: string };
  readonly from: { readonly name: string; readonly address: string };
  /** The site's front end, ending in a slash. Without it, a mail holds its token and no link. */
  readonly siteUrl: URL | undefined;
}

/** Undefined if neither a server nor a folder is set. A variable that is set but empty counts as unset. */
export function readMailSettings(env: NodeJS.ProcessEnv): MailSettings | undefined {
  const read = (variable: string) => env[variable]?.trim() || undefined;
  const siteUrl = readSiteUrl(read('BRAID_SITE_URL'));
  const from = readSender(read('BRAID_MAIL_FROM'), siteUrl);
  const [smtpUrl, folder] = [read('SMTP_URL'), read('BRAID_MAIL_DIR')];
  if (smtpUrl) return { destination: { smtp: readSmtpUrl(smtpUrl) }, from, siteUrl };
  return folder ? { destination: { folder }, from, siteUrl } : undefined;
}

function readSiteUrl(text: string | undefined): URL | undefined {
  if (!text) return undefined;
  const url = URL.parse(text);
  if (!url || !/^https?:$/.test(url.protocol) || url.href !== url.origin + url.pathname) {
    throw new ConfigError(
      'BRAID_SITE_URL must be an http:// or https:// URL with no password, query or fragment, ' +
        'such as https://blog.example.com.',
    );
  }
  return new URL(url.href.replace(/\/?$/, '/'));
}

function readSender(text: string | undefined, siteUrl: URL | undefined): MailSettings['from'] {
  if (!text) {
    const host = siteUrl?.hostname;
    return { name: '', address: `no-reply@${!host || /^(\[|[\d.]+$)/.test(host) ? 'localhost' : host}` };
  }
  const [sender, ...others] = parseAddresses(text, { flatten: true });
  if (sender && others.length === 0 && !/\p{Cc}/u.test(text) && emailRule.safeParse(sender.address).success) {
    return sender;
  }
  throw new ConfigError(
    `BRAID_MAIL_FROM is ${JSON.stringify(text)}. Use one address, such as "Blog <no-reply@blog.example.com>".`,
  );
}

const LOOPBACK = /^(localhost|127(\.\d+){3}|::1)$/;

/**
 * Nodemailer reads URLs too, but takes any option from their query, including ones that log each message or run a
 * program. No error quotes the URL, since it may hold a password.
 */
function readSmtpUrl(text: string): SMTPTransportOptions {
  const url = URL.parse(text);
  if (!url?.hostname || !/^smtps?:$/.test(url.protocol) || url.pathname.length > 1 || url.hash) {
    throw new ConfigError(
      'SMTP_URL must look like smtp://user:password@host:587 or smtps://user:password@host:465. ' +
        'Percent-encode any "/", "?", "#" or "%" in the password.',
    );
  }
  const unknown = [...url.searchParams.keys()].find((key) => !['requireTLS', 'ignoreTLS', 'name'].includes(key));
  if (unknown !== undefined) {
    throw new ConfigError(`SMTP_URL has the parameter "${unknown}". Use only requireTLS, ignoreTLS and name.`);
  }

  const host = url.hostname.replace(/^\[|\]$/g, '');
  const secure = url.protocol === 'smtps:';
  const required = readFlag(url, 'requireTLS');
  // A relay on this machine seldom has a certificate for its loopback address, and nobody can listen in.
  const ignoreTLS = readFlag(url, 'ignoreTLS') ?? (!required && LOOPBACK.test(host));
  if (required && ignoreTLS) throw new ConfigError('SMTP_URL has both requireTLS and ignoreTLS. Remove one.');
  return {
    host,
    port: Number(url.port || (secure ? 465 : 587)),
    secure,
    ignoreTLS,
    // Otherwise whoever is on the path could hide the server's offer of STARTTLS, and read the password and the tokens.
    requireTLS: required ?? !ignoreTLS,
    name: url.searchParams.get('name') || undefined,
    auth: url.username ? { user: decode(url.username), pass: decode(url.password) } : undefined,
  };
}

function readFlag(url: URL, name: string): boolean | undefined {
  const value = url.searchParams.get(name);
  if (value === null) return undefined;
  if (value === 'true' || value === 'false') return value === 'true';
  throw new ConfigError(`SMTP_URL has ${name}=${value}. Use true or false.`);
}

function decode(credential: string): string {
  try {
    return decodeURIComponent(credential);
  } catch {
    throw new ConfigError('The user or password in SMTP_URL has a "%" that starts no escape. Write it as %25.');
  }
}
