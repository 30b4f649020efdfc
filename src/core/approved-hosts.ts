import { MedallionError } from './errors.ts';

/**
 * Call this before a secret goes to a host that a project file names. The list is in the
 * environment, which no project can set. `secret` completes "… would be sent to the host".
 */
export function requireApprovedHost(host: string, secret: string): void {
  const wanted = host.toLowerCase();
  const approved = (process.env.MEDALLION_APPROVED_HOSTS ?? '').toLowerCase().split(/[\s,]+/);
  if (wanted !== '' && approved.includes(wanted)) return;
  throw new MedallionError(
    'connection',
    `${wanted} is not an approved host, so ${secret} will not be sent there. If you trust it, ` +
      'add it to MEDALLION_APPROVED_HOSTS, or in VS Code to the setting medallion.approvedHosts.',
    { unapproved_host: wanted },
  );
}
