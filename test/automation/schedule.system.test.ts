import { expect, onTestFinished, test, vi } from 'vitest';
import { medallion, medallionJson, startMedallion } from '../support/cli.ts';
import { scratchFolder, writeFiles } from '../support/folders.ts';
import { LOANS, loansCsv } from '../support/loans.ts';
import { receiveAlerts, SECRET } from './receivers.ts';

const AUTOMATION = `
schedule: { cron: '* * * * * *', retries: 0 }
alerts: { on: [failure, success, drift], email: [team@example.com, lead@example.com] }
`;

const project = (name = 'loans') =>
  scratchFolder({
    ...LOANS,
    'medallion.yaml': LOANS['medallion.yaml'].replace('name: loans', `name: ${name}`) + AUTOMATION,
  });

test('a schedule tells of success, drift and failure by every channel', async () => {
  const { posts, mails } = await receiveAlerts();
  const folder = project();
  const { child, ended } = startMedallion(folder, '--json', '--env', 'prod', 'schedule');
  onTestFinished(() => void child.kill());
  const told = (event: string) =>
    vi.waitUntil(() => posts.find((post) => post.event === event), 120_000);

  expect(await told('success')).toMatchObject({
    title: 'loans (prod): the run succeeded',
    environment: 'prod',
    details: expect.arrayContaining(['Trained amount version 1, which is in Production.']),
  });
  expect(await medallion(folder, '--env', 'prod', 'schedule')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('running in another window or terminal'),
  });

  writeFiles(folder, { 'data/3.csv': loansCsv(3, { shift: 40 }) });
  expect(await told('drift')).toMatchObject({
    model: 'amount',
    title: expect.stringMatching(/RED$/),
  });
  writeFiles(folder, { 'sql/errors.sql': 'SELECT nonsense FROM gold.scores' });
  expect((await told('failure')).text).toContain('nonsense');
  await vi.waitUntil(() => mails.some(({ source }) => source.includes('the run failed')), 120_000);

  child.kill();
  const { code, stdout, stderr } = await ended;
  if (process.platform !== 'win32') expect([code, JSON.parse(stdout).runs >= 3]).toEqual([0, true]);
  expect(stderr).toContain('The next run is at');
  expect(stderr).not.toContain(encodeURIComponent(SECRET));
  expect(mails[0].to).toEqual(['team@example.com', 'lead@example.com']);
  expect(mails[0].source).toContain('Subject: loans (prod): the run succeeded');
  const kept = await medallionJson(folder, '--env', 'prod', 'alerts', '--limit', '1000');
  expect(kept.at(-1)).toMatchObject({ event: 'success', time: posts[0].time });
});

test('a failed gate is a failure, and a name stays text in chat and in mail', async () => {
  const { posts, mails, statuses } = await receiveAlerts();
  statuses.push(503);
  const folder = project(String.raw`"<!channel>\r\nBcc: spy@example.com"`);
  const { code } = await medallion(folder, '--param', 'least_r2=1', 'run', '--scheduled');
  expect(code).toBe(3);
  expect(posts).toMatchObject([
    { event: 'failure', details: [expect.stringContaining('r2 >= 1')] },
  ]);
  expect(posts[0].text).toMatch(/^&lt;!channel&gt;/);
  expect(mails).toHaveLength(1);
  expect(mails[0].to).not.toContain('spy@example.com');
  expect(mails[0].source).not.toMatch(/^Bcc/m);
});

test('a channel that fails says why, and keeps its secret', async () => {
  const { statuses } = await receiveAlerts();
  const folder = project();
  expect(await medallionJson(folder, 'alerts', '--test')).toEqual({ sent: ['webhook', 'email'] });

  statuses.push(404);
  const refusals = [await medallion(folder, 'alerts', '--test')];
  vi.stubEnv('MEDALLION_SMTP_URL', process.env.MEDALLION_SMTP_URL!.replace('123@', '124@'));
  refusals.push(await medallion(folder, 'alerts', '--test'));
  expect(refusals).toMatchObject([
    { code: 1, stderr: expect.stringContaining('answered 404') },
    { code: 1, stderr: expect.stringContaining('refused the user name or password') },
  ]);
  expect(JSON.stringify(refusals)).not.toContain('samo');
});
