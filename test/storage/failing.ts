import { expect, test } from 'vitest';
import { writeTable } from '../../src/lakehouse/delta/write.ts';
import { DeltaTable } from '../../src/lakehouse/delta/table.ts';
import { session } from '../delta/support.ts';
import { emptyCache } from './environment.ts';
import { SECRET } from './services.ts';
import { COMMITS, DATA_READS, failureOf, remoteProject, type Rig } from './support.ts';

const NUMBERS = { 'gold.t': { sql: 'SELECT hash(i) % 1000 AS n FROM range(50000) t(i)' } };
const SUM = 'SELECT sum(n) AS n FROM gold.t';

/** Rival writers and bad networks, on one service. */
export function testFailing(rig: Rig) {
  const append = (at: string, n: number) =>
    writeTable(session, new DeltaTable(`${at}/gold/t`), `SELECT ${n}::BIGINT AS n`, {
      mode: 'append',
    });
  const numbersIn = async (lake: ReturnType<typeof remoteProject>) =>
    (await lake.peer('gold/t', { do: 'query', sql: 'SELECT n FROM t ORDER BY n' })).map(
      (it) => it.n,
    );

  test('writers at once, delta-rs among them, lose no commit', async () => {
    const lake = remoteProject(rig, {});
    await append(lake.at, 0);
    // Our first commit is held back until delta-rs has taken its number.
    let theirs: Promise<undefined> | undefined;
    rig.service.relay.fault = ({ method, url }) =>
      COMMITS.test(`${method} ${url}`) &&
      (theirs ??= lake.peer('gold/t', { do: 'append', rows: [{ n: 9 }] }).then(() => undefined));
    const written = await Promise.all([1, 2, 3].map((n) => append(lake.at, n)));
    expect(written.map(({ version }) => version).sort()).toEqual([2, 3, 4]);
    expect(await numbersIn(lake)).toEqual([0, 1, 2, 3, 9]);
  });

  test.each(['drop the request', 'drop the answer', { status: 503 }] as const)(
    'a commit is made just once after: %j',
    async (fault) => {
      const lake = remoteProject(rig, {});
      await append(lake.at, 0);
      rig.service.relay.spoil(COMMITS, fault);
      expect(await append(lake.at, 1)).toMatchObject({ version: 1 });
      expect(await numbersIn(lake)).toEqual([0, 1]);
    },
  );

  test('a commit whose fate is unknown keeps its files, and one that was refused does not', async () => {
    const { relay } = rig.service;
    const lake = remoteProject(rig, {});
    await append(lake.at, 0);
    relay.passed = [];
    relay.spoil(COMMITS, 'drop the answer', Infinity);
    expect(await failureOf(append(lake.at, 1))).toMatchObject({
      reason: 'connection',
      message: expect.stringContaining('may have been stored'),
    });
    expect(relay.matching(/^DELETE/)).toEqual([]);

    relay.spoil(COMMITS, { status: 403 });
    expect((await failureOf(append(lake.at, 2))).message).not.toContain('may have been stored');
    expect(relay.matching(/^DELETE \S*\.parquet/)).toHaveLength(1);
    expect(await numbersIn(lake)).toEqual([0, 1]);
  });

  test('dropped connections are retried, and a download goes on where it was cut', async () => {
    const { relay } = rig.service;
    const lake = remoteProject(rig, NUMBERS);
    let requests = 0;
    relay.fault = () => requests++ % 4 === 0 && 'drop the answer';
    await lake.build();
    relay.reset();
    emptyCache();
    const expected = await lake.sql(SUM);
    const size = relay.bytesOf(DATA_READS);

    relay.reset();
    emptyCache();
    relay.spoil(DATA_READS, 'cut the answer', 7);
    expect(await lake.sql(SUM)).toEqual(expected);
    expect(relay.matching(DATA_READS)).toHaveLength(8);
    expect(relay.bytesOf(DATA_READS)).toBe(size);

    relay.spoil(/list-type=2|comp=list/, 'cut the answer', 2);
    expect(await lake.ask('tables/history', { table: 'gold.t' })).toHaveLength(1);
  });

  test('a refusal names the connection and the cause, and quotes nothing', async () => {
    const { relay, origin } = rig.service;
    const lake = remoteProject(rig, NUMBERS);
    const body = `<Error><Code>AccessDenied</Code><Message>${SECRET}</Message></Error>`;
    relay.spoil(/./, { status: 403, body }, Infinity);
    const refused = await failureOf(lake.build());
    expect(refused.reason).toBe('connection');
    expect(refused.message).toMatch(new RegExp(`"lake" at ${relay.url}.*403`));
    expect(refused.message).not.toContain(SECRET);

    relay.reset();
    lake.replace('medallion.yaml', origin, origin.replace('lake', 'pond'));
    await expect(lake.build()).rejects.toThrow(/"pond".*no such (bucket|container)/);
  });
}
