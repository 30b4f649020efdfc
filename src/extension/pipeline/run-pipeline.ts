import { t } from '@vscode/l10n';
import type { DriftStatus } from '../../protocol/drift.ts';
import { isSerious } from '../../protocol/views-findings.ts';
import { execute, type Services, type Subject } from '../command.ts';
import { runJob } from '../jobs.ts';
import { showFindings } from '../models/review-findings.ts';
import { tell, type Actions } from '../notifications.ts';
import { pickProject } from '../pickers.ts';
import { summariseBuild, summarisePipeline } from './summaries.ts';

/** Builds the chosen tables with what they need, or else all of them. */
export async function buildTables(services: Services, subject: Subject): Promise<void> {
  const project = await pickProject(services, subject);
  const chosen = (subject.selection ?? [subject])
    .filter((row) => row.project === project)
    .flatMap((row) => row.table ?? []);
  const tables = chosen.length > 0 ? chosen : undefined;
  const title = tables ? t('Building {0}', tables.join(', ')) : t('Building tables');
  tell('info', summariseBuild(await runJob(services, project, title, 'tables/build', { tables })));
}

export async function runPipeline(services: Services, subject: Subject): Promise<void> {
  const project = await pickProject(services, subject);
  const result = await runJob(
    services,
    project,
    t('Running {0}', project.label),
    'pipeline/run',
    {},
  );
  const withStatus = (wanted: DriftStatus) => result.drift.find(({ status }) => status === wanted);
  const drift = withStatus('RED') ?? withStatus('YELLOW') ?? result.drift[0];
  const actions: Actions = {};
  const doubted = result.models.filter(({ findings }) => findings.some(isSerious));
  if (doubted.length > 0) {
    actions[t('Show Findings')] = async () => {
      for (const { name, version, findings } of doubted) {
        await showFindings(t('{0} version {1}', name, version), findings);
      }
    };
  }
  if (result.models.some((it) => it.validation && it.production !== it.version)) {
    actions[t('Promote…')] = () => execute('promote', { project });
  }
  if (drift) {
    // The model's latest report is not that of a version which was replaced.
    const report =
      drift.replaced_by === undefined ? { model: drift.model } : { runId: drift.run_id };
    actions[t('Drift Report')] = () => execute('openDrift', { project, ...report });
  }
  const level =
    result.passed && doubted.length === 0 && drift?.status !== 'RED' ? 'info' : 'warning';
  tell(level, summarisePipeline(result), actions);
}
