import { messageOf } from '../../core/errors.ts';
import { isObject } from '../../core/is-object.ts';
import { badInput, checkRowCount, frameOf, frameOfLists, type Frame } from './frame.ts';

type Fields = Record<string, unknown>;

/** MLflow's scoring formats, by the field that holds the rows. */
const FORMATS: Record<string, (given: unknown) => Frame> = {
  dataframe_split: fromSplit,
  dataframe_records: fromRecords,
  instances: fromTensors,
  inputs: fromTensors,
};

export function jsonFrame(text: string): Frame {
  const body = parse(text);
  const [format, second] = Object.entries(FORMATS).filter(([key]) => isObject(body) && key in body);
  if (format && !second) return format[1]((body as Fields)[format[0]]);
  throw badInput(
    'The input must be a JSON dictionary with exactly one of the input fields ' +
      `${Object.keys(FORMATS).join(', ')}.`,
  );
}

const LONG_INTEGER = /[[,:\s]-?\d{16}/;
/** The closing quote is optional, so that an open one is not searched from again and again. */
const TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"?|-?Infinity|NaN|-?\d[\d.eE+-]*/g;

function parse(text: string): unknown {
  try {
    const isPlain = !LONG_INTEGER.test(text) && !/NaN|Infinity/.test(text);
    return JSON.parse(isPlain ? text : text.replace(TOKEN, standardToken));
  } catch (error) {
    throw badInput(`Ensure that input is a valid JSON formatted string. ${messageOf(error)}.`);
  }
}

/** Python writes NaN and infinities bare, and a 64-bit id keeps its digits only as text. */
function standardToken(token: string): string {
  if (/^(NaN|-?Infinity)$/.test(token)) return 'null';
  return /^-?\d{16,}$/.test(token) ? `"${token}"` : token;
}

function fromSplit(split: unknown): Frame {
  const { columns, data, ...others } = isObject(split) ? split : ({} as Fields);
  const isWhole = Object.keys(others).every((key) => key === 'index');
  if (isWhole && Array.isArray(columns) && Array.isArray(data)) {
    return frameOfLists(columns.map(String), data);
  }
  throw badInput(
    'Dataframe split format must be a dictionary with the lists "columns" and "data", and ' +
      'optionally "index".',
  );
}

function fromRecords(records: unknown): Frame {
  if (!Array.isArray(records) || !records.every(isObject)) {
    throw badInput('Dataframe records format must be a list of records, as in [{"age": 41}].');
  }
  checkRowCount(records.length);
  const found = new Set<string>();
  for (const record of records) for (const name in record) found.add(name);
  const names = [...found];
  return frameOf(records.length, names, (at) => {
    const name = names[at] ?? '';
    return records.map((record) => (Object.hasOwn(record, name) ? record[name] : undefined));
  });
}

/** Records, or one list of values for each column, or one value for each. */
function fromTensors(tensors: unknown): Frame {
  if (Array.isArray(tensors) && tensors.every(isObject)) return fromRecords(tensors);
  // Values with no names are refused for lacking the model's columns, which names them all.
  if (!isObject(tensors)) return frameOf(1, [], () => []);

  const lists = Object.values(tensors).map((each): unknown[] =>
    Array.isArray(each) ? each : [each],
  );
  const rows = lists[0]?.length ?? 0;
  if (lists.some(({ length }) => length !== rows)) {
    throw badInput('Every column must have the same number of values.');
  }
  return frameOf(rows, Object.keys(tensors), (at) => lists[at] ?? []);
}
