export interface PrintedLink {
  startIndex: number;
  length: number;
  /** The server's address. */
  url: string;
  /** Absent from a link to an experiment. */
  runId?: string;
}

const PRINTED = /(http:\/\/127\.0\.0\.1:\d+)\/#\/experiments\/\w+(?:\/runs\/([\w-]+))?/g;

/** The links that MLflow's client prints when a run ends. */
export function printedLinks(line: string): PrintedLink[] {
  return [...line.matchAll(PRINTED)].map(({ 0: link, 1: url = '', 2: runId, index }) => ({
    startIndex: index,
    length: link.length,
    url,
    runId,
  }));
}

/** VS Code has already decoded the query, so a folder's `&`, `+` and `%` stand for themselves. */
export function linkedRun(query: string): { folder: string; runId: string } | undefined {
  const [, folder, runId] = /^folder=(.+)&id=([\w-]+)(?:&windowId=\w+)?$/s.exec(query) ?? [];
  return folder && runId ? { folder, runId } : undefined;
}
