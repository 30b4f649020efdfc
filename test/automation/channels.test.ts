import { expect, test, vi } from 'vitest';
import { channelsOf } from '../../src/automation/channels.ts';
import { receiveAlerts } from './receivers.ts';

test('a password may hold a bare "%"', async () => {
  const received = await receiveAlerts('100%sure');
  for (const variable of ['MEDALLION_WEBHOOK_URL', 'MEDALLION_SMTP_URL']) {
    const { protocol, host } = new URL(process.env[variable]!);
    vi.stubEnv(variable, `${protocol}//alerts:100%sure@${host}`);
  }
  for (const channel of channelsOf({ email: ['ana@example.com'] } as any)) {
    await channel.send({ title: 'A run failed', details: [] } as any);
  }
  expect(received.posts).toMatchObject([{ title: 'A run failed' }]);
  expect(received.mails).toMatchObject([{ to: ['ana@example.com'] }]);
});
