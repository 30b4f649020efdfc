/** Appends batches of ten rows, and prints each batch's number once it is committed. */
import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { compactTable } from '../../src/lakehouse/delta/compact.ts';
import { DeltaTable } from '../../src/lakehouse/delta/table.ts';
import { writeTable } from '../../src/lakehouse/delta/write.ts';
import { openDatabase, Session } from '../../src/lakehouse/duckdb.ts';

const [folder, first, count, links] = process.argv.slice(2);
if (links === 'without hard links') {
  fs.promises.link = () => Promise.reject(Object.assign(new Error('link'), { code: 'EPERM' }));
  syncBuiltinESMExports();
}

using session = await Session.open(await openDatabase({}, { maxThreads: 1 }));
const table = new DeltaTable(folder!);
for (let batch = Number(first); batch < Number(first) + Number(count); batch++) {
  await writeTable(session, table, `SELECT ${batch} AS batch, range % 2 AS p FROM range(10)`, {
    mode: 'append',
    partitionBy: ['p'],
    properties: { 'delta.checkpointInterval': '3' },
  });
  fs.writeSync(1, `${batch}\n`);
  if (batch % 4 !== 3) continue;
  await compactTable(session, table).catch((error) => {
    if (error.reason !== 'conflict') throw error;
  });
}
