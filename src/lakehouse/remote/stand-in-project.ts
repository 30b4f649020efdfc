import os from 'node:os';
import type { ExternalTable, Project } from '../../project/project.ts';
import { tableSchema } from '../../project/table-schema.ts';

/** For a lakehouse with no `medallion.yaml`, whose only tables are these Delta tables, by name. */
export function standInProject(addresses = new Map<string, string>()): Project {
  const rules = tableSchema.parse({});
  const locate = () => ({ file: '', line: 1, column: 1 });
  const tables = [...addresses].map(([name, folder]): [string, ExternalTable] => [
    name,
    { ...rules, name, kind: 'delta', folder, locate },
  ]);
  return {
    name: '',
    folder: os.devNull,
    layers: { bronze: os.devNull, silver: os.devNull, gold: os.devNull },
    params: {},
    tables: new Map(tables),
    models: new Map(),
    dashboards: new Map(),
  };
}
