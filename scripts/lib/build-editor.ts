import { build, type BuildOptions } from 'esbuild';
import { existsSync, readdirSync } from 'node:fs';
import { installedPath } from '../../src/core/installation.ts';

const common: BuildOptions = { bundle: true, sourcemap: true, logLevel: 'warning' };

/** Each folder of `webviews/` with a `main.tsx` is a view. */
function viewEntryPoints(): { in: string; out: string }[] {
  return readdirSync(installedPath('webviews'))
    .map((view) => ({ in: installedPath('webviews', view, 'main.tsx'), out: view }))
    .filter((entry) => existsSync(entry.in));
}

export async function buildEditor(): Promise<void> {
  await Promise.all([
    build({
      ...common,
      entryPoints: [installedPath('src', 'extension', 'activate.ts')],
      outfile: installedPath('dist', 'extension.cjs'),
      platform: 'node',
      format: 'cjs',
      target: 'node22',
      external: ['vscode'],
    }),
    build({
      ...common,
      entryPoints: viewEntryPoints(),
      outdir: installedPath('dist', 'webviews'),
      target: 'chrome134',
      minify: true,
      loader: { '.ttf': 'file' },
    }),
  ]);
}
