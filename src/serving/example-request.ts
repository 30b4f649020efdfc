import { MedallionError } from '../core/errors.ts';
import type { Task } from '../core/task.ts';
import { findColumn, nameList } from '../lakehouse/columns.ts';
import { toJson } from '../lakehouse/query/json-values.ts';
import type { Result } from '../protocol/requests.ts';
import { productionVersion } from '../registry/choose-version.ts';
import { loadVersion } from '../registry/load-version.ts';
import type { Services } from '../registry/services.ts';
import { openLookups } from './models/lookups.ts';

/** A request that the Production version answers: a row of its table, with its key. */
export async function exampleRequest(
  services: Services,
  name: string,
  task: Task,
): Promise<Result<'serving/example'>> {
  const { project, lakehouse, registry } = services;
  const model = await loadVersion(services, productionVersion(registry, name), task);
  const spec = project.models.get(name);
  using lookups = await openLookups({ lakehouse: () => Promise.resolve(lakehouse) }, model);
  const needed = lookups.needed().map((column) => column.name);
  const wanted = [...(spec?.key ?? []), ...(spec?.serve?.sticky_by ?? []), ...needed];

  using session = await lakehouse.session(task.signal);
  const { table } = model.origin;
  const read = await lakehouse.read(session, table);
  const columns = [...new Set(wanted.flatMap((each) => findColumn(each, read.columns) ?? []))];
  const cells = await session.cells(`SELECT ${nameList(columns)} FROM (${read.sql}) LIMIT 1`);
  if (!cells[0]?.length) {
    throw new MedallionError('data', `${table} has no row to make a request from. Build it first.`);
  }
  const entries = columns.map(
    (column, at) => [column.name, toJson(cells[at]?.[0] ?? null)] as const,
  );
  return { dataframe_records: [Object.fromEntries(entries)] };
}
