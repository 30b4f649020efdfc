import { MedallionError } from './errors.ts';

/** The address in one spelling. No refusal quotes the text, which may hold a password. */
export function serverAddress(text: string): string {
  const url = URL.parse(text.trim());
  if (!url || !['http:', 'https:'].includes(url.protocol)) {
    throw new MedallionError('usage', "A server's address starts with https:// or http://.");
  }
  if (url.username || url.password || url.search) {
    throw new MedallionError('usage', 'Give the address alone, with no user, password or "?".');
  }
  // An address copied from MLflow's own pages goes on after a "#".
  return url.origin + url.pathname.replace(/\/+$/, '');
}

/** Whether others on the network could read what is sent there. */
export function isUnencrypted(address: string): boolean {
  const { protocol, hostname } = new URL(address);
  return protocol === 'http:' && !/^(localhost|127(\.\d+){3}|\[::1\])$/.test(hostname);
}
