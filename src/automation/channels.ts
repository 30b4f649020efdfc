import { unescape } from 'node:querystring';
import { errorCode, MedallionError } from '../core/errors.ts';
import type { AlertSettings } from '../project/automation-schema.ts';
import type { Alert } from '../protocol/automation.ts';

const TIME_LIMIT_MS = 10_000;

export interface Channel {
  name: string;
  send: (alert: Alert) => Promise<void>;
}

/** Some recipients have the alert, and trying again would send them a second copy. */
export class PartlySent extends MedallionError {}

/** Both addresses hold secrets, so they come from the environment and no message repeats them. */
export function channelsOf(settings: AlertSettings): Channel[] {
  const webhook: Channel = { name: 'webhook', send: post };
  const email: Channel = { name: 'email', send: (alert) => mail(alert, settings) };
  return [
    ...(process.env.MEDALLION_WEBHOOK_URL ? [webhook] : []),
    ...(settings.email.length > 0 ? [email] : []),
  ];
}

function addressIn(variable: string, schemes: string[], example: string): URL {
  const url = URL.parse(process.env[variable] ?? '');
  if (url?.hostname && schemes.includes(url.protocol)) return url;
  throw new MedallionError('usage', `Set ${variable} to an address such as ${example}.`);
}

/** Unlike `decodeURIComponent`, `unescape` takes a "%" that starts no escape as it stands. */
function loginIn({ username, password }: URL): { user: string; pass: string } | undefined {
  return username ? { user: unescape(username), pass: unescape(password) } : undefined;
}

async function post(alert: Alert): Promise<void> {
  const url = addressIn('MEDALLION_WEBHOOK_URL', ['http:', 'https:'], 'https://host/path');
  const refuse = (why: string): MedallionError =>
    new MedallionError('connection', `${url.host} ${why}. Check MEDALLION_WEBHOOK_URL.`);
  // Chat services show `text`, and would take <…> in it for a link or a mention.
  const text = [alert.title, ...alert.details]
    .join('\n')
    .replaceAll('&', '&amp;')
    .replaceAll('<', '&lt;')
    .replaceAll('>', '&gt;');
  const headers = new Headers({ 'Content-Type': 'application/json' });
  const login = loginIn(url);
  if (login) {
    const pair = `${login.user}:${login.pass}`;
    headers.set('Authorization', `Basic ${Buffer.from(pair).toString('base64')}`);
  }
  const response = await fetch(url.origin + url.pathname + url.search, {
    method: 'POST',
    headers,
    body: JSON.stringify({ ...alert, text }),
    redirect: 'manual',
    signal: AbortSignal.timeout(TIME_LIMIT_MS),
  }).catch((error: unknown) => {
    throw refuse(`did not answer (${errorCode((error as Error).cause) ?? 'timed out'})`);
  });
  await response.body?.cancel();
  if (!response.ok) throw refuse(`answered ${response.status}`);
}

const MAIL_FAILURES: Record<string, string> = {
  EAUTH: 'refused the user name or password',
  EENVELOPE: 'refused the sender or every recipient',
  ETLS: 'could not encrypt the connection, so the password was not sent',
};

async function mail(alert: Alert, { email, from = email[0] }: AlertSettings): Promise<void> {
  const url = addressIn('MEDALLION_SMTP_URL', ['smtp:', 'smtps:'], 'smtps://user:password@host');
  const refuse = (why: string): MedallionError =>
    new MedallionError('connection', `${url.host} ${why}. Check MEDALLION_SMTP_URL and "alerts".`);
  const host = url.hostname.replace(/^\[|]$/g, '');
  const auth = loginIn(url);
  const { createTransport } = await import('nodemailer');
  const { rejected } = await createTransport({
    host,
    port: Number(url.port) || undefined,
    secure: url.protocol === 'smtps:',
    auth,
    requireTLS: auth && !['localhost', '127.0.0.1', '::1'].includes(host),
    connectionTimeout: TIME_LIMIT_MS,
    greetingTimeout: TIME_LIMIT_MS,
    socketTimeout: TIME_LIMIT_MS,
  })
    .sendMail({ from, to: email, subject: alert.title, text: alert.details.join('\n') })
    .catch((error: unknown) => {
      const code = errorCode(error) ?? 'no reason given';
      throw refuse(MAIL_FAILURES[code] ?? `did not take the message (${code})`);
    });
  if (rejected.length > 0) {
    const message = `${url.host} refused ${rejected.length} of the addresses. Check "alerts.email".`;
    throw new PartlySent('project', message);
  }
}
