import { describe, expect, it } from 'vitest';
import { openTransport } from '../src/mail/transport.js';
import { readSettings } from '../src/settings.js';

describe('the settings', () => {
  it('leave sign-up open and mail off when they are empty', () => {
    expect(readSettings({ SMTP_URL: ' ', BRAID_SIGN_UP: '', BRAID_SITE_URL: '' })).toEqual({ isSignUpOpen: true });
  });

  it.each([
    ['smtp://me%40x:p%2Fw@mail.example', { port: 587, requireTLS: true, auth: { user: 'me@x', pass: 'p/w' } }],
    ['smtps://mail.example', { port: 465, secure: true, auth: undefined }],
    ['smtp://relay:25?requireTLS=false', { host: 'relay', port: 25, requireTLS: false, ignoreTLS: false }],
    ['smtp://relay:25/?ignoreTLS=true', { requireTLS: false, ignoreTLS: true }],
    ['smtp://[::1]:25', { host: '::1', requireTLS: false, ignoreTLS: true }],
    ['smtp://localhost?requireTLS=true', { requireTLS: true, ignoreTLS: false }],
    ['smtp://127.0.0.1.mail.example', { requireTLS: true, ignoreTLS: false }],
  ])('read %s', (SMTP_URL, smtp) => {
    expect(readSettings({ SMTP_URL, BRAID_MAIL_DIR: 'mail' }).mail.destination).toMatchObject({ smtp });
  });

  it.each([
    [{ BRAID_SITE_URL: 'https://blog.example:8443/x' }, { name: '', address: 'no-reply@blog.example' }],
    [{ BRAID_SITE_URL: 'http://127.0.0.1:3000' }, { name: '', address: 'no-reply@localhost' }],
    [{ BRAID_MAIL_FROM: '"Café, Inc." <hi@blog.example>' }, { name: 'Café, Inc.', address: 'hi@blog.example' }],
  ])('take the sender from %o', (env, from) => {
    expect(readSettings({ BRAID_MAIL_DIR: 'mail', ...env }).mail.from).toEqual(from);
  });

  it.each([
    ['BRAID_SIGN_UP', 'off'],
    ['BRAID_SITE_URL', 'blog.example'],
    ['BRAID_SITE_URL', 'javascript:alert(1)'],
    ['BRAID_SITE_URL', 'https://me:secret@blog.example'],
    ['BRAID_SITE_URL', 'https://blog.example/?page=1'],
    ['BRAID_MAIL_FROM', 'Blog'],
    ['BRAID_MAIL_FROM', 'a@blog.example, b@blog.example'],
    ['BRAID_MAIL_FROM', 'Blog\nBcc: x <a@blog.example>'],
    ['SMTP_URL', 'mail.example:587'],
    ['SMTP_URL', 'https://me:secret@mail.example'],
    ['SMTP_URL', 'smtp://me:secret/@mail.example'],
    ['SMTP_URL', 'smtp://me:secret%@mail.example'],
    ['SMTP_URL', 'smtp://me:secret@mail.example?debug=true'],
    ['SMTP_URL', 'smtp://me:secret@mail.example?requireTLS=no'],
    ['SMTP_URL', 'smtp://me:secret@mail.example?requireTLS=true&ignoreTLS=true'],
  ])('reject %s=%j by name, and quote no password', (variable, value) => {
    expect(() => readSettings({ [variable]: value })).toThrow(new RegExp(`^(?!.*secret).*${variable}`));
  });

  it('reject a mail folder that cannot be made', async () => {
    const { mail } = readSettings({ BRAID_MAIL_DIR: `${import.meta.filename}/mail` });
    await expect(openTransport(mail)).rejects.toThrow('BRAID_MAIL_DIR');
  });
});
