import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';

/**
 * Writes NAME.crt and NAME.key into `folder` for two authorities, `ca` and `stranger`, and for two certificates that
 * `ca` signs: `server`, for the name localhost alone, and `client`, for the user postgres.
 */
export async function makeCertificates(openssl: string, folder: string): Promise<(file: string) => string> {
  const make = (name: string, subject: string, more = '') => {
    const key = `-newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -keyout ${name}.key`;
    const command = `req -x509 -days 2 ${key} -out ${name}.crt -subj /CN=${subject} ${more}`;
    return promisify(execFile)(openssl, command.trim().split(' '), { cwd: folder });
  };
  const signed = '-CA ca.crt -CAkey ca.key -addext basicConstraints=CA:FALSE';
  await make('ca', 'ca');
  await make('stranger', 'stranger');
  await make('server', 'localhost', `${signed} -addext subjectAltName=DNS:localhost`);
  await make('client', 'postgres', signed);
  return (file) => join(folder, file);
}
