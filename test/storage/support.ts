import { randomUUID } from 'node:crypto';
import { readdirSync } from 'node:fs';
import path from 'node:path';
import { tableFromIPC } from 'apache-arrow';
import { stringify } from 'yaml';
import { scratchProject } from '../support/engine.ts';
import type { Service, startDeltaRs } from './services.ts';

/** What the suites that run on every service are given, once the servers are up. */
export interface Rig {
  service: Service;
  deltaRs: ReturnType<typeof startDeltaRs>;
}

export const DATA_READS = /^GET [^?]*(?<!checkpoint)\.parquet/;
export const COMMITS = /^PUT \S*\d{20}\.json/;

/** A project whose lakehouse is in a new part of the bucket. `${at}` is that part's address. */
export function remoteProject({ service, deltaRs }: Rig, tables: object, settings: object = {}) {
  const prefix = `${randomUUID()}/são joão`;
  const at = `${service.origin}/${prefix}`;
  const file = { name: 'remote', params: { at }, lakehouse: '${at}', tables, ...settings };
  const project = scratchProject({ 'medallion.yaml': stringify(file) });
  return {
    ...project,
    at,
    put: (key: string, content: string | Buffer) => service.put(`${prefix}/${key}`, content),
    peer: (key: string, step: object) =>
      deltaRs.ask({ ...service.forPeer(`${prefix}/${key}`), ...step }),
    build: async (params = {}) => (await project.ask('tables/build', params)).tables,
    async page(table: string, offset: number, limit: number, more = {}) {
      const page = await project.ask('tables/page', { source: { table }, offset, limit, ...more });
      return {
        total: page.total_rows,
        ids: [...tableFromIPC(page.arrow).getChildAt(0)!].map(Number),
      };
    },
  };
}

export const failureOf = (work: Promise<unknown>): Promise<any> =>
  work.then(
    () => Promise.reject(new Error('It did not fail.')),
    (error) => error,
  );

export const filesUnder = (folder: string) =>
  readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => path.join(entry.parentPath, entry.name));
