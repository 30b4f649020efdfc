import { Int64, Table, tableToIPC, Utf8, vectorFromArray } from 'apache-arrow';
import { ORDER_COLUMNS, paged, refusal } from './databricks-catalog.ts';

/** A row of each type as JSON_ARRAY spells it, by the name of the type. */
const AS_TEXT = {
  LONG: '9007199254740993',
  DECIMAL: '12345678901234567890.12',
  DOUBLE: '-1.0E-7',
  FLOAT: 'NaN',
  BOOLEAN: 'true',
  DATE: '2024-02-29',
  TIMESTAMP: '2024-02-29T23:59:59.123Z',
  BINARY: 'AP8=',
  ARRAY: '["1",null]',
  STRING: null,
};

const order = (at: number) => [String(at), ['São Paulo', 'Forlì', null][at % 3]];

function arrowOf(rows: any[][]) {
  const id = vectorFromArray(
    rows.map((row) => BigInt(row[0])),
    new Int64(),
  );
  const cidade = vectorFromArray(
    rows.map((row) => row[1]),
    new Utf8(),
  );
  return tableToIPC(new Table({ id, cidade }), 'stream');
}

/** It knows `orders`, `range(N)` and `every_type`. A query of `forever` runs until it is cancelled. */
function resultOf({ statement, row_limit = Infinity }) {
  if (statement.includes('every_type')) {
    const digits = { type_precision: 22, type_scale: 2 };
    const columns = Object.keys(AS_TEXT).map((name) => ({ name, type_name: name, ...digits }));
    return { columns, chunks: [[Object.values(AS_TEXT)]], total: 1, truncated: false };
  }
  const all = statement.includes('orders') ? 7 : Number(/range\((\d+)\)/.exec(statement)?.[1]);
  if (Number.isNaN(all)) return undefined;
  const total = Math.min(all, row_limit);
  const rows = Array.from({ length: total }, (_, at) => order(at));
  const size = Math.ceil(total / 3);
  const chunks = [0, 1, 2].map((at) => rows.slice(at * size, (at + 1) * size));
  const filled = chunks.filter((chunk) => chunk.length > 0);
  return { columns: ORDER_COLUMNS, chunks: filled, total, truncated: total < all };
}

export function statementRoutes(state, link: (file: string) => string) {
  function chunkAt(id: string, chunk_index: number) {
    const { format, result } = state.statements[Number(id)];
    const rows = result.chunks[chunk_index];
    if (!rows) return {};
    const next_chunk_index = result.chunks[chunk_index + 1] && chunk_index + 1;
    const chunk = { chunk_index, next_chunk_index, row_count: rows.length };
    if (format === 'JSON_ARRAY') return { ...chunk, data_array: rows };
    const file = `/results/${id}/${chunk_index}`;
    state.files.set(file, arrowOf(rows));
    const external_link = link(file);
    return { external_links: [{ ...chunk, external_link, http_headers: { 'x-key': 'k' } }] };
  }

  function statusOf(statement_id: string) {
    const { format, result, polls, cancelled, statement } = state.statements[Number(statement_id)];
    const inState = (name: string, rest = {}) => ({
      statement_id,
      status: { state: name, ...rest },
    });
    if (cancelled) return inState('CANCELED');
    if (polls === 0) return inState('PENDING');
    if (statement.includes('forever')) return inState('RUNNING');
    if (!result) {
      const message = '[TABLE_OR_VIEW_NOT_FOUND] The table or view cannot be found.';
      return inState('FAILED', { error: { error_code: 'BAD_REQUEST', message } });
    }
    const { columns, total, truncated, chunks } = result;
    const counts = { total_row_count: total, total_chunk_count: chunks.length };
    const manifest = { format, schema: { columns }, truncated, ...counts };
    return { ...inState('SUCCEEDED'), manifest, result: chunkAt(statement_id, 0) };
  }

  return {
    'GET /api/2.0/sql/warehouses': ({ fields }) => paged('warehouses', state.warehouses, fields),
    'POST /api/2.0/sql/statements'({ fields }) {
      const { warehouse_id, format = 'JSON_ARRAY', disposition = 'INLINE' } = fields;
      if (!state.warehouses.some(({ id }) => id === warehouse_id)) {
        throw refusal(404, 'NOT_FOUND', `The warehouse ${warehouse_id} was not found.`);
      }
      if (disposition === 'INLINE' && format !== 'JSON_ARRAY') {
        throw refusal(400, 'INVALID_PARAMETER_VALUE', 'INLINE takes only JSON_ARRAY.');
      }
      const count = state.statements.push({
        ...fields,
        format,
        polls: 0,
        result: resultOf(fields),
      });
      return statusOf(String(count - 1));
    },
    'GET /api/2.0/sql/statements/*'(_, id) {
      state.statements[Number(id)].polls++;
      return statusOf(id);
    },
    'GET /api/2.0/sql/statements/*/result/chunks/*': (_, id, index) => chunkAt(id, Number(index)),
    'POST /api/2.0/sql/statements/*/cancel'(_, id) {
      state.statements[Number(id)].cancelled = true;
    },
  };
}
