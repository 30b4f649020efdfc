/** Where the rows are in a JSON file that is one object: an API's answer, or a frame of pandas. */
import { isObject } from '../../../core/is-object.ts';
import { ExactNumber } from '../values/cells.ts';
import type { Reader } from './grid.ts';
import { firstRuling, kindOf } from './row-kinds.ts';

type JsonObject = Record<string, unknown>;

interface Found {
  /** Objects, or lists of values. */
  rows: unknown[];
  /** For lists of values, unless the first of them holds the names. */
  names?: string[];
  /** Ends the sentence "a.json: …" where something is left out. */
  remark?: string;
}

interface List {
  path: string[];
  parent: JsonObject;
  rows: unknown[];
}

type DocumentRule = (document: JsonObject) => Found | undefined;

/** What APIs call their list of rows. */
const ROWS_KEY = /^(data|records|results?|rows|items|values?|features|hits|entries|dados)$/i;
const MAX_ENVELOPE_DEPTH = 4;
const INDEX_COLUMN = 'index';

export function isRecord(value: unknown): value is JsonObject {
  return isObject(value) && !(value instanceof ExactNumber);
}

/** {"data": [{…}, {…}], "page": 1} */
const oneList: DocumentRule = (document) => {
  const lists = listsIn(document, 1).filter(({ rows }) => isRecord(rows[0]));
  return lists.length === 1 && lists[0] ? rowsOf(lists[0], document) : undefined;
};

/** {"a": {"0": 1, "1": 2}, "b": {"0": "x", "1": "y"}}, which pandas writes by default. */
const columnsByRowNumber: DocumentRule = (document) => {
  const index = sharedKeys(document);
  return index?.[0] === '0' ? { rows: transposed(document, index) } : undefined;
};

/** The same with any other index, as a filter or a column of dates leaves. */
const columnsByIndex: DocumentRule = (document) => {
  const index = sharedKeys(document);
  if (!index || isIndex(Object.keys(document))) return undefined;
  const rows = transposed(document, index);
  const isByColumn =
    isIndex(index) ||
    (holdOneType(Object.values(document)) && !holdOneType(rows) && rows.length > 1);
  return isByColumn ? withIndex(rows, index) : undefined;
};

/** {"3": {"a": 1, "b": "x"}, "7": {"a": 2, "b": "y"}}, which is pandas' orient="index". */
const rowsByIndex: DocumentRule = (document) => {
  const names = sharedKeys(document);
  if (!names) return undefined;
  const [index, rows] = [Object.keys(document), Object.values(document) as JsonObject[]];
  const isByRow =
    isIndex(index) ||
    (rows.length > 1 && holdOneType(transposed(document, names)) && !holdOneType(rows));
  return isByRow ? withIndex(rows, index) : undefined;
};

/** {"columns": ["a", "b"], "index": [0, 1], "data": [[1, "x"], [2, "y"]]}, or orient="split". */
const splitFrame: DocumentRule = ({ columns, index, data }) => {
  if (![columns, index, data].every(Array.isArray)) return undefined;
  const [names, labels, lists] = [columns, index, data] as [unknown[], unknown[], unknown[]];
  const isRow = (row: unknown): row is unknown[] =>
    Array.isArray(row) && row.length === names.length;
  if (!lists.every(isRow) || new Set(names.map(String)).size < names.length) return undefined;
  const rows = lists.map((row) =>
    Object.fromEntries(names.map((name, at) => [String(name), row[at]])),
  );
  return withIndex(rows, labels.map(String));
};

/** {"result": {"fields": […], "records": […]}}, as open-data portals answer. */
const listInEnvelope: DocumentRule = (document) => {
  const lists = listsIn(document, MAX_ENVELOPE_DEPTH);
  const named = lists.filter(({ path }) => ROWS_KEY.test(path.at(-1) ?? ''));
  const [list, another] = named.length > 0 ? named : lists.filter(({ rows }) => isRecord(rows[0]));
  return list && !another ? rowsOf(list, document) : undefined;
};

/** {"a": [1, 2], "b": ["x", "y"]} */
const columnsAsLists: DocumentRule = (document) => {
  const [first, ...others] = Object.values(document);
  if (!Array.isArray(first) || others.length === 0) return undefined;
  const isColumn = (list: unknown): boolean =>
    Array.isArray(list) && list.length === first.length && !list.some(isRecord);
  if (![first, ...others].every(isColumn)) return undefined;
  return { rows: transposed(document, Object.keys(first)) };
};

/** In each list the first that applies decides. Release 0.1.0 knew only those of the first. */
const FIRST_RULES = [oneList, columnsByRowNumber];
const LATER_RULES = [columnsByIndex, rowsByIndex, splitFrame, listInEnvelope, columnsAsLists];

export function rowsInDocument(document: JsonObject, name: string, reader: Reader): Found {
  const first = firstRuling(FIRST_RULES, document);
  if (first) return first;
  const later = firstRuling(LATER_RULES, document);
  if (later && reader.mayReshape(`${name} holds several rows`)) return later;

  const lists = listsIn(document, MAX_ENVELOPE_DEPTH).filter(({ rows }) => rows.length > 1);
  const hasMore = lists.length > 0 || (sharedKeys(document) && Object.keys(document).length > 2);
  if (later || !hasMore) return { rows: [document] };
  const holds = lists.length > 0 ? `the lists ${lists.map(pathOf).join(', ')}` : 'a grid of values';
  return {
    rows: [document],
    remark:
      `it is read as one row, although it holds ${holds}. ` +
      'Use unnest in the next table, or save the rows as one array.',
  };
}

/** The lists of objects or of lists, and the empty ones that have the name of a list of rows. */
function listsIn(parent: JsonObject, depth: number, above: string[] = []): List[] {
  return Object.entries(parent).flatMap(([key, value]) => {
    const path = [...above, key];
    if (isRecord(value)) return depth > 1 ? listsIn(value, depth - 1, path) : [];
    if (!Array.isArray(value) || (value.length === 0 && !ROWS_KEY.test(key))) return [];
    return value.every(isRecord) || value.every(Array.isArray)
      ? [{ path, parent, rows: value }]
      : [];
  });
}

function pathOf({ path }: List): string {
  return `"${path.join('.')}"`;
}

function rowsOf(list: List, document: JsonObject): Found {
  const others: string[] = [];
  let level = document;
  for (const key of list.path) {
    others.push(...Object.keys(level).filter((other) => other !== key));
    level = level[key] as JsonObject;
  }
  const remark = `the rows are taken from ${pathOf(list)}, leaving out ${others.join(', ')}.`;
  return { rows: list.rows, names: namesBeside(list), remark: others[0] && remark };
}

/** Such as "columns": ["a", "b"], or "fields": [{"name": "a"}, {"name": "b"}]. */
function namesBeside({ parent, rows: [first] }: List): string[] | undefined {
  const listed = parent.columns ?? parent.fields ?? parent.headers ?? parent.column_names;
  if (!Array.isArray(first) || !Array.isArray(listed)) return undefined;
  const names = listed.map((it: unknown) => (isRecord(it) ? (it.name ?? it.id) : it));
  return names.every((it) => typeof it === 'string') ? names : undefined;
}

/** The keys of the values, if those are all objects with the same keys. */
function sharedKeys(document: JsonObject): string[] | undefined {
  const [first = [], ...others] = Object.values(document).map((value) =>
    isRecord(value) ? Object.keys(value) : [],
  );
  const joined = first.join();
  return first.length > 0 && others.every((keys) => keys.join() === joined) ? first : undefined;
}

function transposed(document: JsonObject, index: string[]): JsonObject[] {
  const columns = Object.entries(document as Record<string, JsonObject>);
  return index.map((row) => Object.fromEntries(columns.map(([key, column]) => [key, column[row]])));
}

function isIndex(keys: string[]): boolean {
  return keys.every((key) => ['number', 'date'].includes(kindOf(key)));
}

/** The values of a column have one type, and those of a row seldom do. */
function holdOneType(objects: unknown[]): boolean {
  const typeOf = (value: unknown): string =>
    typeof value === 'bigint' || value instanceof ExactNumber ? 'number' : typeof value;
  return objects.every((object) => {
    const values = Object.values(object as JsonObject).filter((value) => value !== null);
    return new Set(values.map(typeOf)).size <= 1;
  });
}

/** Row numbers say nothing about a row. Labels, years and times are data, and become a column. */
function withIndex(rows: JsonObject[], index: string[]): Found {
  const areYears = index.every((key) => /^(19|20)\d\d$/.test(key));
  if (index.every((key, at) => key === String(at))) return { rows };
  if (!areYears && index.every((key) => /^\d{1,8}$/.test(key))) {
    return { rows, remark: `its index, which starts at ${index[0] ?? ''}, is left out.` };
  }
  const name = rows.some((row) => INDEX_COLUMN in row) ? `_${INDEX_COLUMN}` : INDEX_COLUMN;
  const areNumbers = index.every((key) => /^[1-9]\d{0,14}$/.test(key));
  return {
    rows: rows.map((row, at) => ({ [name]: areNumbers ? Number(index[at]) : index[at], ...row })),
  };
}
