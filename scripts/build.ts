import { readdirSync, rmSync, writeFileSync } from 'node:fs';
import { build } from 'esbuild';
import { z } from 'zod';
import { ENTRY_POINTS, installedPath } from '../src/core/installation.ts';
import { projectSchema } from '../src/project/project-schema.ts';
import { buildEditor } from './lib/build-editor.ts';
import { buildKernels } from './lib/build-kernels.ts';

const CHUNK_PREFIX = 'chunk-';

async function buildEngine(): Promise<void> {
  const { metafile } = await build({
    absWorkingDir: installedPath(),
    entryPoints: ENTRY_POINTS,
    outdir: 'dist',
    bundle: true,
    // Splitting keeps each `import()` in a file of its own, so a command loads only what it uses.
    splitting: true,
    chunkNames: `${CHUNK_PREFIX}[hash]`,
    format: 'esm',
    platform: 'node',
    target: 'node22',
    external: ['@duckdb/node-bindings', 'better-sqlite3'],
    // Bundled CommonJS libraries still ask for Node's own modules with `require`.
    banner: {
      js: `import { createRequire as requireFrom } from 'node:module'; const require = requireFrom(import.meta.url);`,
    },
    minify: true,
    keepNames: true,
    sourcemap: 'linked',
    sourcesContent: false,
    metafile: true,
  });
  for (const file of readdirSync(installedPath('dist'))) {
    const isLeftOver = file.startsWith(CHUNK_PREFIX) && !(`dist/${file}` in metafile.outputs);
    if (isLeftOver) rmSync(installedPath('dist', file));
  }
}

function writeProjectSchema(): void {
  const schema = z.toJSONSchema(projectSchema, { io: 'input', target: 'draft-7' });
  writeFileSync(installedPath('dist', 'medallion.schema.json'), JSON.stringify(schema));
}

await Promise.all([buildEngine(), buildKernels(), buildEditor()]);
writeProjectSchema();
