import { Refusal } from './loopback.ts';

export const ORDER_COLUMNS = [
  { name: 'id', type_name: 'LONG', type_text: 'bigint' },
  { name: 'cidade', type_name: 'STRING', type_text: 'string' },
];

const external = { table_type: 'EXTERNAL', storage_location: 's3://lake/events' };
const CATALOGS = {
  samples: {},
  main: {
    sales: [
      { name: 'orders', table_type: 'MANAGED', storage_location: 's3://own/1', comment: 'Pedidos' },
      { name: 'by-month', table_type: 'VIEW' },
      { name: 'events', ...external },
    ],
    empty: [],
  },
  locked: undefined,
};

export const refusal = (status: number, error_code: string, message: string) =>
  new Refusal(status, { error_code, message });

/** Two items to a page, after a first page that has none, as the API's reference allows. */
export function paged(list: string, items: unknown[], { page_token }) {
  const start = page_token ? Number(page_token) : -2;
  const page = start < 0 ? [] : items.slice(start, start + 2);
  return {
    ...(page.length > 0 && { [list]: page }),
    ...(start + 2 < items.length && { next_page_token: String(start + 2) }),
  };
}

function schemasOf(catalog: string) {
  if (catalog === 'locked')
    throw refusal(403, 'PERMISSION_DENIED', 'User does not have USE CATALOG.');
  if (CATALOGS[catalog]) return CATALOGS[catalog];
  throw refusal(404, 'CATALOG_DOES_NOT_EXIST', `Catalog '${catalog}' does not exist.`);
}

const named = (things: object) => Object.keys(things).map((name) => ({ name }));

export const catalogRoutes = {
  'GET /api/2.1/unity-catalog/catalogs': ({ fields }) => paged('catalogs', named(CATALOGS), fields),
  'GET /api/2.1/unity-catalog/schemas': ({ fields }) =>
    paged('schemas', named(schemasOf(fields.catalog_name)), fields),
  'GET /api/2.1/unity-catalog/tables'({ fields }) {
    const tables = schemasOf(fields.catalog_name)[fields.schema_name];
    return paged(
      'tables',
      tables.map((it) => ({ ...it, data_source_format: 'DELTA' })),
      fields,
    );
  },
  'GET /api/2.1/unity-catalog/tables/*': (_, full_name) => ({ full_name, columns: ORDER_COLUMNS }),
};
