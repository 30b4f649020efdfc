import path from 'node:path';
import { dsvFormat } from 'd3-dsv';
import { z } from 'zod';
import type { ArtifactPreview } from '../../protocol/run-browsing.ts';
import type { RunStore } from '../run-store.ts';

const MOST_TEXT_BYTES = 2 ** 20;
const MOST_IMAGE_BYTES = 20 * 2 ** 20;
const MOST_TABLE = { rows: 500, columns: 100 };

const IMAGE_TYPES = new Map(
  Object.entries({
    '.png': 'image/png',
    '.jpg': 'image/jpeg',
    '.jpeg': 'image/jpeg',
    '.gif': 'image/gif',
    '.webp': 'image/webp',
    '.svg': 'image/svg+xml',
  }),
);

/** What `mlflow.log_table` writes. */
const loggedTable = z.object({
  columns: z.array(z.unknown()),
  data: z.array(z.array(z.unknown())),
});

/** An artifact as something safe to show. HTML is text, and an SVG is only ever a picture. */
export async function previewArtifact(
  store: RunStore,
  runId: string,
  file: string,
): Promise<ArtifactPreview> {
  const ending = path.posix.extname(file).toLowerCase();
  const imageType = IMAGE_TYPES.get(ending);
  const limit = imageType ? MOST_IMAGE_BYTES : MOST_TEXT_BYTES;
  const bytes = await store.readArtifact(runId, file, limit + 1);
  if (!bytes) return { kind: 'none', why: 'This file no longer exists.' };

  const truncated = bytes.length > limit;
  if (imageType) {
    if (truncated) return { kind: 'none', why: 'This picture is over 20 MB, too large to show.' };
    return { kind: 'image', type: imageType, bytes: new Uint8Array(bytes) };
  }
  if (bytes.includes(0)) return { kind: 'none', why: 'This is not text, a table or a picture.' };

  const text = new TextDecoder().decode(bytes.subarray(0, limit));
  if (ending === '.csv' || ending === '.tsv') return separatedTable(text, truncated);
  return (ending === '.json' && jsonPreview(text)) || { kind: 'text', text, truncated };
}

function separatedTable(text: string, truncated: boolean): ArtifactPreview {
  const [firstLine = ''] = text.split('\n', 1);
  const fields = (separator: string): number => firstLine.split(separator).length;
  const separator = [',', ';', '\t'].reduce((best, next) =>
    fields(next) > fields(best) ? next : best,
  );
  const [header = [], ...rows] = dsvFormat(separator).parseRows(text);
  // The last line of a file that was cut may be half a row.
  return tablePreview(header, truncated ? rows.slice(0, -1) : rows, truncated);
}

/** Numbers keep their own digits, which parsing would round. */
function keepDigits(_key: string, value: unknown, context?: { source?: string }): unknown {
  const { rawJSON } = JSON as unknown as { rawJSON: (text: string) => unknown };
  return typeof value === 'number' && context?.source ? rawJSON(context.source) : value;
}

function jsonPreview(text: string): ArtifactPreview | undefined {
  try {
    const value: unknown = JSON.parse(text, keepDigits);
    const table = loggedTable.safeParse(value).data;
    if (table) return tablePreview(table.columns, table.data, false);
    return { kind: 'text', text: JSON.stringify(value, null, 2), truncated: false };
  } catch {
    // Python writes NaN, which is not JSON, and such a file still reads well as text.
    return undefined;
  }
}

function tablePreview(header: unknown[], rows: unknown[][], wasCut: boolean): ArtifactPreview {
  const asText = (cell: unknown): string =>
    typeof cell === 'string' ? cell : JSON.stringify(cell);
  const names = header.slice(0, MOST_TABLE.columns).map(asText);
  return {
    kind: 'table',
    table: {
      columns: names.map((name) => ({ name, type: 'VARCHAR' })),
      rows: rows
        .slice(0, MOST_TABLE.rows)
        .map((row) => names.map((_, at) => ((row[at] ?? null) === null ? null : asText(row[at])))),
    },
    truncated: wasCut || rows.length > MOST_TABLE.rows || header.length > MOST_TABLE.columns,
  };
}
