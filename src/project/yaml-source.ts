import {
  isAlias,
  isMap,
  isNode,
  isScalar,
  isSeq,
  LineCounter,
  type Document,
  type Node,
} from 'yaml';
import { MedallionError, type SourceLocation } from '../core/errors.ts';
import { parseYaml } from './parse-yaml.ts';
import type { KeyPath } from './project.ts';

/** A parsed YAML file that can say where any of its settings stands. */
export class YamlSource {
  readonly file: string;
  readonly text: string;
  readonly document: Document;
  readonly #lines = new LineCounter();

  constructor(file: string, text: string) {
    this.file = file;
    this.text = text;
    const refusal = (message: string, offset: number): Error =>
      new MedallionError('project', message, { location: this.locateOffset(offset) });
    this.document = parseYaml(withPlainSpacing(text), this.#lines, refusal);
    const [error] = this.document.errors;
    if (error) throw refusal(`This is not valid YAML. ${error.message}.`, error.pos[0]);
  }

  locateOffset(offset: number): SourceLocation {
    const { line, col } = this.#lines.linePos(offset);
    return { file: this.file, line: Math.max(line, 1), column: Math.max(col, 1) };
  }

  /** The place of the key at `path`, or of the nearest parent that is written out. */
  locate(path: KeyPath): SourceLocation {
    return this.locateOffset(this.#descend(path).label?.range?.[0] ?? 0);
  }

  /** The text range of the value at `path`, if the file spells it out. */
  valueRange(path: KeyPath): { start: number; end: number } | undefined {
    const { value, complete } = this.#descend(path);
    return complete && value?.range ? { start: value.range[0], end: value.range[1] } : undefined;
  }

  /** The value at `path`, through any aliases. */
  valueAt(path: KeyPath): Node | undefined {
    const { value, complete } = this.#descend(path);
    if (!complete) return undefined;
    return isAlias(value) ? value.resolve(this.document) : value;
  }

  #descend(path: KeyPath): { label?: Node; value?: Node; complete: boolean } {
    let label: Node | undefined;
    let value: Node | undefined = this.document.contents ?? undefined;
    for (const step of path) {
      const child = childOf(isAlias(value) ? value.resolve(this.document) : value, step);
      if (!child) return { label, value, complete: false };
      ({ label, value } = child);
    }
    return { label, value, complete: true };
  }
}

/**
 * Mends what looks right in an editor and is not YAML: a line that ends in CR alone, and no-break
 * spaces, as pasted from a web page, in an indent or after a key or a dash. Offsets stay the same.
 */
function withPlainSpacing(text: string): string {
  return text
    .replace(/\r(?!\n)/g, '\n')
    .replace(/^(?:\p{Zs}|-(?=\p{Zs}))*(?:[\w.-]+\p{Zs}*:\p{Zs}+)?/gmu, (start) =>
      start.replace(/\p{Zs}/gu, ' '),
    );
}

function childOf(
  parent: Node | undefined,
  step: string | number,
): { label: Node; value: Node | undefined } | undefined {
  if (isSeq(parent)) {
    const item = parent.items[Number(step)];
    return isNode(item) ? { label: item, value: item } : undefined;
  }
  if (!isMap(parent)) return undefined;
  for (const { key, value } of parent.items) {
    if (isScalar(key) && String(key.value) === String(step)) {
      return { label: key, value: isNode(value) ? value : undefined };
    }
  }
  return undefined;
}
