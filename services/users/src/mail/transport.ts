import { randomUUID } from 'node:crypto';
import { access, constants, mkdir, rename, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { ConfigError } from '@braid/runtime';
import { createTransport, type NodemailerError, type SendMailOptions } from 'nodemailer';
import { composeMessage, type Facts } from './messages.js';
import type { MailSettings } from './settings.js';

/** Resolves once a server or the disk has the message. */
export type Transport = (facts: Facts, signal: AbortSignal) => Promise<void>;

export async function openTransport({ destination, from, siteUrl }: MailSettings): Promise<Transport> {
  const send =
    'smtp' in destination
      ? (mail: SendMailOptions) => createTransport(destination.smtp).sendMail(mail)
      : await openFolder(destination.folder);

  return async (facts, signal) => {
    // An address that is given as an object is never parsed as a list.
    const to = { name: '', address: facts.to };
    await send({ from, to, ...composeMessage(facts, siteUrl), signal, headers: AUTOMATIC });
  };
}

// RFC 3834: an out-of-office reply would quote the token back.
const AUTOMATIC = { 'Auto-Submitted': 'auto-generated' };

/** Whether the server refused this recipient or message for good. A refused login or sender is for the operator to fix. */
export function isPermanent(error: unknown): boolean {
  const { command, responseCode = 0 } = error as NodemailerError;
  return responseCode >= 500 && (command === 'RCPT TO' || command === 'DATA');
}

async function openFolder(folder: string): Promise<(mail: SendMailOptions) => Promise<void>> {
  const makeFolder = () => mkdir(folder, { recursive: true, mode: 0o700 });
  try {
    await makeFolder();
    await access(folder, constants.W_OK);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    throw new ConfigError(
      `Cannot write mail into ${folder} (${code}). Set SMTP_URL, or set BRAID_MAIL_DIR to a folder you can write.`,
    );
  }

  const composer = createTransport({ streamTransport: true, buffer: true, newline: 'windows' });
  return async (mail) => {
    const { message } = await composer.sendMail(mail);
    const file = join(folder, `${new Date().toISOString().replaceAll(':', '')}-${randomUUID().slice(0, 8)}`);
    await makeFolder();
    // Renamed into place, so that whoever watches the folder never reads half of a message.
    await writeFile(`${file}.new`, message, { mode: 0o600 });
    await rename(`${file}.new`, `${file}.eml`);
  };
}
