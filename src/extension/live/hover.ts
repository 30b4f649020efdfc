import * as vscode from 'vscode';
import type { Run } from '../../protocol/runs.ts';
import type { Project } from '../projects/project.ts';
import type { Role } from './hover-chart.ts';
import { hoverMarkdown } from './hover-text.ts';
import { lookOf } from './look.ts';
import { isRanked } from './ranking.ts';
import type { Reading } from './readings.ts';

/** A link's arguments travel as JSON, which a `Subject` cannot. */
export const OPEN_RUN_BY_FOLDER = 'medallion.openRunByFolder';

const MOST_CHARTS = 6;
const POINTS_PER_CHART = 900;

async function contendersOf(project: Project, { key, scope, run, history }: Reading) {
  const best = isRanked(key) ? await project.ask('live/best', { scope, key }) : null;
  const cast: [Role, Run][] = [['this', run]];
  if (history[1]) cast.push(['previous', history[1]]);
  if (best && !cast.some(([, it]) => it.run_id === best.run_id)) cast.push(['best', best]);

  const curves = cast.map(([, { run_id }]) => ({ run_id, key }));
  const read = await project.ask('live/curves', { curves, most: POINTS_PER_CHART });
  return cast.map(([role, it], index) => {
    const query = encodeURIComponent(JSON.stringify([project.folder, it.run_id]));
    return {
      role,
      run: it,
      curve: read[index] ?? { points: [], count: 0 },
      isBest: it.run_id === best?.run_id,
      link: `<command:${OPEN_RUN_BY_FOLDER}?${query}>`,
    };
  });
}

/** A chart for each reading, against the previous run and the best. */
export function chartsOf(
  project: Project,
  document: vscode.TextDocument,
  readings: Reading[],
): Promise<vscode.MarkdownString[]> {
  const { palette } = lookOf(document);
  return Promise.all(
    readings.slice(0, MOST_CHARTS).map(async (reading) => {
      const text = hoverMarkdown(reading, await contendersOf(project, reading), palette);
      const isTrusted = { enabledCommands: [OPEN_RUN_BY_FOLDER] };
      return Object.assign(new vscode.MarkdownString(text), { isTrusted });
    }),
  );
}
