/**
 * Loaded into a job before its own code. It counts the job's steps on files, SQLite and DuckDB, and
 * kills the engine at the step that FUSE names. A count falls inside the work on any machine, which
 * a time would not.
 */
import fs from 'node:fs';
import { createRequire, syncBuiltinESMExports } from 'node:module';
import path from 'node:path';
import process from 'node:process';

function arm({ kind: fatalKind, step, withJob }) {
  const steps = { file: 0, sqlite: 0, duckdb: 0 };
  const report = (news) => fs.writeSync(2, `fuse ${JSON.stringify(news)}\n`);
  function tick(kind, where) {
    if (steps[kind]++ !== step || kind !== fatalKind) return;
    report({ where });
    process.kill(process.ppid, 'SIGKILL');
    if (withJob) process.kill(process.pid, 'SIGKILL');
  }
  function wrap(owner, name, around) {
    const original = owner[name];
    function value(...given) {
      return around.call(this, () => original.apply(this, given), given[0], given[1]);
    }
    Object.defineProperty(owner, name, { value });
  }
  const opening = (sql) => String(sql).trim().replace(/\s+/g, ' ').slice(0, 30);

  for (const name of ['writeFile', 'rename', 'link']) {
    wrap(fs.promises, name, async (call, file, target) => {
      // That folder is only a cache.
      if (path.basename(path.dirname(file)) === 'checksums') return call();
      const what = `${name} ${path.basename(name === 'writeFile' ? file : target)}`;
      tick('file', `before ${what}`);
      await call();
      tick('file', `after ${what}`);
    });
  }
  syncBuiltinESMExports();

  const require = createRequire(import.meta.url);
  const statement = require('better-sqlite3')(':memory:').prepare('SELECT 1');
  wrap(Object.getPrototypeOf(statement), 'run', function (call) {
    const result = call();
    tick('sqlite', `after ${opening(this.source)}`);
    return result;
  });
  // The native module's own functions cannot be replaced.
  const bindings = Object.create(require('@duckdb/node-bindings'));
  require.cache[require.resolve('@duckdb/node-bindings')].exports = bindings;
  wrap(bindings, 'query', (call, _, sql) => {
    const running = call();
    tick('duckdb', `during ${opening(sql)}`);
    return running;
  });
  process.on('exit', () => fatalKind ?? report({ steps }));
}

if (process.argv[1]?.endsWith('job.js') && process.send) arm(JSON.parse(process.env.FUSE));
