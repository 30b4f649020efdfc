/** What each folder of `src/` may import besides itself. `docs/architecture.md` gives the reasons. */
const domain = ['project', 'lakehouse', 'learn', 'tracking', 'training', 'registry'];
const mayImport = {
  core: [],
  protocol: ['core'],
  project: ['core', 'protocol'],
  learn: ['core', 'protocol'],
  tracking: ['core', 'protocol'],
  lakehouse: ['core', 'protocol', 'project', 'learn'],
  training: ['core', 'protocol', 'project', 'lakehouse', 'learn', 'tracking'],
  registry: ['core', 'protocol', ...domain],
  scoring: ['core', 'protocol', ...domain],
  monitoring: ['core', 'protocol', ...domain, 'scoring'],
  serving: ['core', 'protocol', ...domain, 'scoring', 'monitoring'],
  exchange: ['core', 'protocol', ...domain],
  pipeline: ['core', 'protocol', ...domain, 'scoring', 'monitoring'],
  automation: ['core', 'protocol', ...domain, 'scoring', 'monitoring', 'pipeline'],
  doctor: ['core', 'protocol', ...domain, 'pipeline'],
  assist: ['core', 'protocol', ...domain, 'scoring', 'monitoring'],
  platforms: ['core', 'protocol', ...domain, 'scoring', 'monitoring'],
  engine: [
    'core',
    'protocol',
    ...domain,
    'scoring',
    'monitoring',
    'serving',
    'exchange',
    'pipeline',
    'automation',
    'doctor',
    'assist',
    'platforms',
  ],
  cli: ['core', 'protocol', 'engine', 'lakehouse'],
  extension: ['core', 'protocol'],
};

const forbid = (name, from, to) => ({ name, severity: 'error', from, to });

export default {
  forbidden: [
    ...Object.entries(mayImport).map(([folder, allowed]) =>
      forbid(
        `${folder}-imports`,
        { path: `^src/${folder}/` },
        { path: '^src/', pathNot: `^src/(${[folder, ...allowed].join('|')})/` },
      ),
    ),
    forbid('webview-imports', { path: '^webviews/' }, { path: '^src/(?!protocol/|core/)' }),
    forbid(
      'vscode-in-extension-only',
      { pathNot: '^src/extension/' },
      { path: '^vscode$|/@types/vscode/' },
    ),
    forbid('no-native-code-in-extension', { path: '^src/extension/' }, { path: 'duckdb|sqlite' }),
    forbid('no-cycles', {}, { circular: true, viaOnly: { dependencyTypesNot: ['type-only'] } }),
  ],
  options: {
    doNotFollow: { path: 'node_modules' },
    tsPreCompilationDeps: true,
  },
};
