import { globSync, readFileSync, statSync } from 'node:fs';
import path from 'node:path';
import { scratchProject } from '../../support/engine.ts';
import { scratchFolder } from '../../support/folders.ts';
import { loopback, Refusal, route } from './loopback.ts';

const guid = (digit: number) => `00000000-0000-4000-8000-00000000000${digit}`;
const WORKSPACES = ['My workspace', 'Análise de Vendas'].map((displayName, at) => ({
  id: guid(at),
  displayName,
}));
const LAKEHOUSES = [
  { id: guid(2), displayName: 'plain', description: 'Sem esquemas', properties: {} },
  { id: guid(3), displayName: 'Sales', properties: { defaultSchema: 'dbo' } },
];

const PROJECT = `name: p
tables:
  gold.cities:
    sql: FROM (VALUES (0, 'São Paulo', 1.10), (1, 'Forlì', NULL)) AS t(id, city, rate)
  gold.orders:
    sql: SELECT range AS id, range % 2 AS city_id, range // 2000 AS part FROM range(6000)
    partition_by: [part]
`;

/** One item to a page, with a token that needs escaping as Fabric's do. */
function paged(items: unknown[], { continuationToken = '+RID:~#0' }) {
  const at = Number(continuationToken.replace('+RID:~#', ''));
  const next = at + 1 < items.length && { continuationToken: `+RID:~#${at + 1}` };
  return { value: items.slice(at, at + 1), ...next };
}

async function tableFiles() {
  const project = scratchProject({ 'medallion.yaml': PROJECT });
  await project.ask('tables/build');
  const places = {
    [`${guid(2)}/Tables/cities`]: 'cities',
    [`${guid(3)}/Tables/dbo/Orders`]: 'orders',
    [`${guid(3)}/Tables/geo/cities`]: 'cities',
  };
  return new Map(
    Object.entries(places).flatMap(([place, table]) => {
      const cwd = path.join(project.folder, 'lakehouse', 'gold', table);
      return globSync('**', { cwd })
        .filter((file) => statSync(path.join(cwd, file)).isFile())
        .map(
          (file) =>
            [
              `${place}/${file.replaceAll(path.sep, '/')}`,
              readFileSync(path.join(cwd, file)),
            ] as const,
        );
    }),
  );
}

/** Fabric's REST API and the reading half of OneLake's Blob API, from Microsoft's reference. */
export async function mockFabric() {
  const files = await tableFiles();
  const [etag, modified] = ['0x1', new Date(0).toUTCString()];
  const requireToken = ({ headers }, token: string) => {
    if (headers.authorization === `Bearer ${token}`) return;
    throw new Refusal(401, { errorCode: 'TokenExpired', message: 'Access token has expired.' });
  };

  function list({ fields: { prefix = '', delimiter } }, response) {
    const entries = [...files].flatMap(([name, { length }]) => {
      if (!name.startsWith(prefix)) return [];
      const end = delimiter ? name.indexOf('/', prefix.length) : -1;
      if (end >= 0) return `<BlobPrefix><Name>${name.slice(0, end + 1)}</Name></BlobPrefix>`;
      const about = `<Last-Modified>${modified}</Last-Modified><Etag>${etag}</Etag><Content-Length>${length}</Content-Length>`;
      return `<Blob><Name>${name}</Name><Properties>${about}</Properties></Blob>`;
    });
    response.setHeader('Content-Type', 'application/xml');
    const blobs = [...new Set(entries)].join('');
    return Buffer.from(
      `<EnumerationResults><Blobs>${blobs}</Blobs><NextMarker/></EnumerationResults>`,
    );
  }

  const oneLake = await loopback((asked, response) => {
    requireToken(asked, 'synthetic-storage-token');
    if (asked.fields.comp === 'list') return list(asked, response);
    const content = files.get(asked.path.replace(`/onelake/${guid(1)}/`, ''));
    if (!content) throw new Refusal(404);
    const [, start = 0, end] = /(\d+)-(\d+)?/.exec(asked.headers['x-ms-range'] ?? '') ?? [];
    const part = content.subarray(Number(start), end ? Number(end) + 1 : undefined);
    const range = `bytes ${start}-${Number(start) + part.length - 1}/${content.length}`;
    response.writeHead(asked.headers['x-ms-range'] ? 206 : 200, {
      ...{ ETag: `"${etag}"`, 'Last-Modified': modified },
      ...{ 'Content-Length': part.length, 'Content-Range': range },
    });
    return part;
  });
  const routes = {
    'GET /v1/workspaces': ({ fields }) => paged(WORKSPACES, fields),
    'GET /v1/workspaces/*/lakehouses': ({ fields }, id) =>
      paged(id === guid(1) ? LAKEHOUSES : [], fields),
  };
  const api = await loopback((asked) => {
    requireToken(asked, 'synthetic-fabric-token');
    return route(routes, asked)!();
  });
  const own = Object.keys(process.env).filter((name) => name.startsWith('AZURE_STORAGE_'));
  return {
    oneLake,
    variables: {
      ...Object.fromEntries(own.map((name) => [name, ''])),
      MEDALLION_FABRIC_URL: api.url,
      MEDALLION_FABRIC_TOKEN: 'synthetic-fabric-token',
      AZURE_STORAGE_ENDPOINT: `${oneLake.url}/onelake`,
      AZURE_STORAGE_TOKEN: 'synthetic-storage-token',
      MEDALLION_STORAGE_CACHE: scratchFolder(),
    },
    close: () => [api, oneLake].forEach((each) => each.close()),
  };
}
