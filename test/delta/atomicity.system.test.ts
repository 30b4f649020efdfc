import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import path from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { seededRandom } from '../../src/core/random.ts';
import type { DeltaTable } from '../../src/lakehouse/delta/table.ts';
import { newTable, relationOf, session } from './support.ts';

/** The rows of each batch in the table. */
async function batchesIn(table: DeltaTable) {
  const rows = await session.rows<{ batch: number; size: number }>(
    `SELECT batch, count(*)::INT AS size FROM (${await relationOf(table)}) GROUP BY batch`,
  );
  return new Map(rows.map(({ batch, size }) => [batch, size]));
}

describe.each(['with hard links', 'without hard links'])('writer processes %s', (links) => {
  function startWriter(table: DeltaTable, first: number, count: number) {
    const script = path.join(import.meta.dirname, 'writer-process.ts');
    const child = spawn(process.execPath, [script, table.folder, `${first}`, `${count}`, links], {
      stdio: ['ignore', 'pipe', 'inherit'],
    });
    let printed = '';
    child.stdout.on('data', (text) => (printed += text));
    const committed = once(child, 'close').then(() => printed.split('\n').slice(0, -1).map(Number));
    return { child, committed };
  }

  it('lose nothing when they all write at once', async () => {
    const table = newTable();
    const writers = [0, 100, 200, 300].map((first) => startWriter(table, first, 12));
    const committed = (await Promise.all(writers.map(({ committed }) => committed))).flat();
    expect(writers.map(({ child }) => child.exitCode)).toEqual([0, 0, 0, 0]);
    expect(committed).toHaveLength(48);
    expect(await batchesIn(table)).toEqual(new Map(committed.map((batch) => [batch, 10])));
    expect(existsSync(path.join(table.folder, '_delta_log', '.claims'))).toBe(
      links === 'without hard links',
    );
  });

  it('leave whole versions when they are killed', async () => {
    const table = newTable();
    const random = seededRandom(4);
    const committed: number[] = [];
    for (let round = 0; round < 8; round++) {
      const writer = startWriter(table, 1000 * round, 1000);
      await Promise.race([once(writer.child.stdout, 'data'), writer.committed]);
      await setTimeout(random() * 120);
      expect(writer.child.exitCode).toBeNull();
      writer.child.kill('SIGKILL');
      committed.push(...(await writer.committed));

      const batches = await batchesIn(table);
      expect(new Set(batches.values())).toEqual(new Set([10]));
      expect(committed.filter((batch) => !batches.has(batch))).toEqual([]);
    }
  });
});
