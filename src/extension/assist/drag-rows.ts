import * as vscode from 'vscode';
import type { Loaded } from '../../protocol/assist.ts';
import type { Subject } from '../command.ts';

export const MIME_TYPE = 'application/vnd.medallion.rows';

export interface Dragged {
  folder: string;
  of: Loaded;
}

/** What a row stands for. That of a model's version also names its run, so models come first. */
export function loadedBy({
  table,
  tableVersion,
  model,
  version,
  runId,
}: Subject): Loaded | undefined {
  if (model !== undefined) return { model, version };
  if (runId !== undefined) return { run_id: runId };
  return table === undefined ? undefined : { table, version: tableVersion };
}

/** A server's rows and the rows that only group others stand for no code. */
export function draggedOf(rows: readonly Subject[]): Dragged[] {
  return rows.flatMap((row) => {
    const of = loadedBy(row);
    return of && row.project && !row.project.isServer ? { folder: row.project.folder, of } : [];
  });
}

export const dragAsCode: vscode.TreeDragAndDropController<Subject> = {
  dragMimeTypes: [MIME_TYPE],
  dropMimeTypes: [],
  handleDrag(rows, transfer) {
    transfer.set(MIME_TYPE, new vscode.DataTransferItem(JSON.stringify(draggedOf(rows))));
  },
};
