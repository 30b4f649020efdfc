import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { json, text } from 'node:stream/consumers';
import { SMTPServer } from 'smtp-server';
import { onTestFinished, vi } from 'vitest';

export const SECRET = 'sésamo/123';

/** A webhook and a mail server on loopback, named in the environment until the test ends. */
export async function receiveAlerts(expected = SECRET) {
  const received = { posts: [] as any[], mails: [] as any[], statuses: [] as number[] };
  const webhook = createServer(async (request, response) => {
    const body = await json(request);
    const status = received.statuses.shift() ?? 200;
    if (status === 200) received.posts.push(body);
    response.writeHead(status).end();
  }).listen(0, '127.0.0.1');
  const smtp = new SMTPServer({
    disabledCommands: ['STARTTLS'],
    disableReverseLookup: true,
    allowInsecureAuth: true,
    onAuth: ({ username, password }, _, answer) =>
      password === expected ? answer(null, { user: username }) : answer(new Error('No.')),
    async onData(stream, { envelope }, done) {
      const to = envelope.rcptTo.map(({ address }) => address);
      received.mails.push({ to, source: await text(stream) });
      done();
    },
  }).listen(0, '127.0.0.1');
  await Promise.all([once(webhook, 'listening'), once(smtp, 'listening')]);

  const host = (server) => `127.0.0.1:${(server.address() as AddressInfo).port}`;
  const secret = encodeURIComponent(SECRET);
  vi.stubEnv('MEDALLION_WEBHOOK_URL', `http://${host(webhook)}/hooks/${secret}`);
  vi.stubEnv('MEDALLION_SMTP_URL', `smtp://alerts:${secret}@${host(smtp)}`);
  onTestFinished(() => {
    vi.unstubAllEnvs();
    webhook.close();
    smtp.close();
  });
  return received;
}
