import { randomUUID } from 'node:crypto';
import type * as vscode from 'vscode';
import type { SourceLocation } from '../../core/errors.ts';
import type { Services } from '../command.ts';
import type { Project } from '../projects/project.ts';
import { gridRequests } from '../tables/grid-requests.ts';

interface Query {
  /** Queries with one subject take turns in one panel. */
  subject: string;
  title: string;
  /** What an export is called. */
  name: string;
  query: string;
  origin?: SourceLocation;
  /** Where to open the panel without taking the focus. Default: in front. */
  beside?: vscode.ViewColumn;
  onFailure?: (error: unknown) => void;
}

/** The query runs when the view first asks for rows, so closing the view stops it. */
export function showResults(services: Services, project: Project, shown: Query): void {
  const { title, query, origin, beside } = shown;
  const source = { query, origin, execution: randomUUID() };
  const grid = gridRequests(services, project, shown.name);
  services.panels.open('results', {
    subject: [project.folder, shown.subject],
    title,
    column: beside,
    preserveFocus: beside !== undefined,
    load: () => Promise.resolve({ title, source }),
    requests: {
      ...grid,
      async page(request, signal) {
        try {
          return await grid.page(request, signal);
        } catch (error) {
          shown.onFailure?.(error);
          throw error;
        }
      },
      chart: (params, signal) => project.ask('tables/chart', params, signal),
    },
  });
}
