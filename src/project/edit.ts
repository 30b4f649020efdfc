import { Document, isMap, isNode, isScalar, isSeq, visit, type Pair } from 'yaml';
import { MedallionError } from '../core/errors.ts';
import { PROJECT_FILE, type ProjectEdit } from '../protocol/project.ts';
import { YamlSource } from './yaml-source.ts';

type Change = Omit<ProjectEdit, 'name'>;

/**
 * The smallest change that adds a table or model to a project file. Writing the parsed document
 * back would reflow the user's own lines, so the entry is inserted as text. A name that is taken
 * gets a number.
 */
export function addEntry(
  text: string,
  section: 'tables' | 'models' | 'dashboards',
  wantedName: string,
  settings: Record<string, unknown>,
): ProjectEdit {
  const root = new YamlSource(PROJECT_FILE, text).document.contents;
  if (!isMap(root) || root.flow) {
    throw new MedallionError(
      'project',
      `${PROJECT_FILE} must have one setting to a line, starting with "name:", to be added to.`,
    );
  }
  const pair = root.items.find(({ key }) => isScalar(key) && key.value === section);
  const siblings = isMap(pair?.value) ? pair.value.items : [];
  const taken = new Set(siblings.map(({ key }) => String(key).toLowerCase()));
  let name = wantedName;
  for (let number = 2; taken.has(name.toLowerCase()); number++) name = `${wantedName}_${number}`;

  const entry = { [name]: settings };
  const change = pair ? addToSection(text, pair, entry) : addSection(text, section, entry);
  return { name, ...change, insert: withLineEndsOf(text, change.insert) };
}

/** The change that puts a chart last in a dashboard, which is added if there is none of that name. */
export function addChart(text: string, name: string, chart: object): ProjectEdit {
  const dashboard = new YamlSource(PROJECT_FILE, text).document.getIn(['dashboards', name]);
  const pair = isMap(dashboard) && dashboard.items.find(({ key }) => String(key) === 'charts');
  if (!pair || !isSeq(pair.value)) return addEntry(text, 'dashboards', name, { charts: [chart] });

  const { start } = rangeOf(pair.value);
  if (pair.value.flow) {
    const last = pair.value.items.at(-1);
    const insert = `${last ? ', ' : ''}${render(chart, 'flow')}`;
    return { name, offset: last ? rangeOf(last).end : start + 1, remove: 0, insert };
  }
  const item = block([chart], start - text.lastIndexOf('\n', start) - 1);
  const offset = endOfLine(text, endOfContent(text, pair));
  return { name, offset, remove: 0, insert: withLineEndsOf(text, `\n${item}`) };
}

/** The project file without a table's entry and the comments directly above it. */
export function withoutTable(text: string, name: string): string {
  const section = new YamlSource(PROJECT_FILE, text).document.get('tables', true);
  const entries = isMap(section) ? section.items : [];
  const index = entries.findIndex(({ key }) => String(key) === name);
  const [previous, entry, next] = [entries[index - 1], entries[index], entries[index + 1]];
  if (!isMap(section) || !entry) {
    throw new MedallionError(
      'project',
      `${name} is not written out under "tables". Remove it by hand.`,
    );
  }
  let [start, end] = [rangeOf(entry.key).start, endOfContent(text, entry)];
  if (!section.flow) {
    const indent = start - text.lastIndexOf('\n', start) - 1;
    const above = text.slice(0, start - indent).split(/(?<=\n)/);
    while (above.at(-1)?.startsWith(`${' '.repeat(indent)}#`)) above.pop();
    // A blank line that set the entry apart goes with it.
    if (previous && above.at(-1)?.trim() === '') above.pop();
    start = above.join('').length;
    end = endOfLine(text, end);
    end += (previous ? /^\r?\n/ : /^\r?\n(\r?\n(?= ))?/).exec(text.slice(end))?.[0].length ?? 0;
  } else if (next) end = rangeOf(next.key).start;
  else if (previous) start = endOfContent(text, previous);
  return text.slice(0, start) + text.slice(end);
}

function withLineEndsOf(text: string, insert: string): string {
  return text.includes('\r\n') ? insert.replaceAll('\n', '\r\n') : insert;
}

function addSection(text: string, section: string, entry: object): Change {
  const offset = text.trimEnd().length;
  return { offset, remove: 0, insert: `\n\n${section}:\n${block(entry, 2)}` };
}

function addToSection(text: string, { key, value }: Pair, entry: object): Change {
  const last = isMap(value) ? value.items.at(-1) : undefined;
  if (isMap(value) && last && !value.flow) {
    const start = rangeOf(value.items[0]?.key).start;
    const indent = start - text.lastIndexOf('\n', start) - 1;
    const offset = endOfLine(text, endOfContent(text, last));
    return { offset, remove: 0, insert: `\n${block(entry, indent)}` };
  }
  if (last) {
    const inline = render(entry, 'flow').slice(1, -1).trim();
    return { offset: endOfContent(text, last), remove: 0, insert: `, ${inline}` };
  }
  // An empty section is `{}`, `null` or nothing. That goes, and a comment on its line stays.
  const offset = text.indexOf(':', rangeOf(key).end) + 1;
  const valueEnd = Math.max(offset, text.slice(0, rangeOf(value).end).trimEnd().length);
  const lineEnd = endOfLine(text, valueEnd);
  const insert = `${text.slice(valueEnd, lineEnd)}\n${block(entry, 2)}`;
  return { offset, remove: lineEnd - offset, insert };
}

function rangeOf(node: unknown): { start: number; end: number } {
  const [start = 0, end = 0] = (isNode(node) && node.range) || [];
  return { start, end };
}

/** Where an entry's last value ends. A block's own range would take in the comments after it. */
function endOfContent(text: string, { key, value }: Pair): number {
  let node = value;
  while ((isMap(node) || isSeq(node)) && !node.flow) {
    node = isMap(node) ? node.items.at(-1)?.value : node.items.at(-1);
  }
  return text.slice(0, Math.max(rangeOf(key).end, rangeOf(node).end)).trimEnd().length;
}

function endOfLine(text: string, offset: number): number {
  return offset + text.slice(offset).search(/\r?\n|$/);
}

function block(entry: object, indent: number): string {
  return render(entry, 'block').replace(/^/gm, ' '.repeat(indent));
}

function render(entry: object, style: 'block' | 'flow'): string {
  const document = new Document(entry, { flow: style === 'flow' });
  visit(document, {
    Seq(_, list) {
      list.flow = style === 'flow' || list.items.every(isScalar);
    },
    Scalar(_, scalar) {
      // A column or file name must not be taken for a param.
      if (typeof scalar.value === 'string') {
        scalar.value = scalar.value.replace(/\$\{[^{}\s]+\}/g, (match) => `$${match}`);
        if (style === 'flow' && String(scalar.value).includes('\n')) scalar.type = 'QUOTE_DOUBLE';
      }
    },
  });
  // On one line, text with line breaks needs no indentation to go with its place.
  const oneLine = style === 'flow' ? { doubleQuotedMinMultiLineLength: Infinity } : {};
  return document.toString({ lineWidth: 0, flowCollectionPadding: false, ...oneLine }).trimEnd();
}
