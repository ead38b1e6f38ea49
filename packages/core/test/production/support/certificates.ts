import { writeFileSync } from 'node:fs';
import type { Yard } from './daemon';

export const KEY_PASSWORD = 'key secret';

/**
 * Makes these in the yard: two authorities (`authority.pem`, `stranger.pem`), `server` for 127.0.0.1 and `client`,
 * the client's key in other forms, and a list that revokes the server's certificate.
 */
export async function makeCertificates(yard: Yard): Promise<void> {
  const openssl = (words: string, ...more: string[]) => yard.run('openssl', ...words.split(' '), ...more);
  const certify = (name: string, more = '') =>
    openssl(
      `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -subj /CN=${name} -keyout ${name}.key -out ${name}.pem${more}`,
    );
  const leaf = (name: string, names: string) =>
    certify(
      name,
      ` -CA authority.pem -CAkey authority.key -addext subjectAltName=${names} -addext basicConstraints=CA:FALSE`,
    );
  await Promise.all([certify('authority'), certify('stranger')]);
  await Promise.all([leaf('server', 'IP:127.0.0.1'), leaf('client', 'DNS:client')]);
  await openssl('pkey -in client.key -aes128 -out locked.key -passout', `pass:${KEY_PASSWORD}`);
  await openssl(
    'pkcs12 -export -in client.pem -inkey client.key -out client.p12 -passout',
    `pass:${KEY_PASSWORD}`,
  );

  writeFileSync(
    yard.path('ca.cnf'),
    '[ca]\ndefault_ca = own\n[own]\ndatabase = index.txt\ndefault_md = sha256\n',
  );
  await yard.run('touch', 'index.txt');
  const authority = 'ca -config ca.cnf -cert authority.pem -keyfile authority.key';
  await openssl(`${authority} -gencrl -crldays 2 -out empty.crl`);
  await openssl(`${authority} -revoke server.pem`);
  await openssl(`${authority} -gencrl -crldays 2 -out revoked.crl`);
}
