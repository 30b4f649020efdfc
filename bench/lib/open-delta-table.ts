/** Our side of delta-open.ts: prints how long a new process takes to open a table. */
import { DeltaTable } from '../../src/lakehouse/delta/table.ts';
import { openDatabase, Session } from '../../src/lakehouse/duckdb.ts';

using session = await Session.open(await openDatabase());
const start = performance.now();
const { files } = await new DeltaTable(process.argv[2] ?? '.').snapshot(session);
console.log(JSON.stringify({ seconds: (performance.now() - start) / 1000, files: files.length }));
