import { t } from '@vscode/l10n';
import { MedallionError } from '../../core/errors.ts';
import { warnOfFindings } from '../../protocol/views-findings.ts';
import { firstMetric, formatMetric } from '../../protocol/views-metrics.ts';
import { sentences } from '../../protocol/views-words.ts';
import { execute, type Services, type Subject } from '../command.ts';
import { runJob, saveProjectFiles } from '../jobs.ts';
import { columnIcon } from '../lakehouse/column-icon.ts';
import { tell } from '../notifications.ts';
import { pick, pickProject, pickTable } from '../pickers.ts';
import { editProject } from '../projects/edit-project.ts';
import type { Project } from '../projects/project.ts';
import { icon } from '../tree.ts';
import { showFindings } from './review-findings.ts';

/** Undefined when the project declares no model. */
async function pickDeclaredModel(project: Project): Promise<string | undefined> {
  await saveProjectFiles(project);
  const { models } = await project.ask('project/outline', {});
  if (models.length < 2) return models[0]?.name;
  const choices = models.map(({ name, target, table }) => ({
    label: name,
    description: t('predicts {0} from {1}', target, table),
    value: name,
  }));
  return pick(t('Which model do you want to train?'), choices);
}

export async function train(services: Services, subject: Subject): Promise<void> {
  const project = await pickProject(services, subject);
  const model = subject.model ?? (await pickDeclaredModel(project));
  if (model === undefined) return trainNewModel(services, { project });

  const result = await runJob(services, project, t('Training {0}', model), 'models/train', {
    model,
  });
  const { version, best, parent_run_id: runId } = result;
  const figure = firstMetric(best.metrics, [result.metric]);
  const winner = best.learner + (figure ? `, ${formatMetric(figure)}` : '');
  await execute('openRun', { project, runId });
  const staged = t('{0} version {1} is in Staging ({2}).', model, version, winner);
  const warning = warnOfFindings(result.findings);
  if (warning) {
    const show = () => showFindings(t('{0} version {1}', model, version), result.findings);
    tell('warning', sentences(staged, warning), { [t('Show Findings')]: show });
  } else {
    tell('info', staged, {
      [t('Promote…')]: () => execute('promote', { project, model, version }),
    });
  }
}

async function pickTarget(project: Project, table: string): Promise<string> {
  const listed = (await project.ask('tables/list', {})).find(({ name }) => name === table);
  if (!listed?.columns.length) {
    throw new MedallionError(
      'usage',
      t('{0} is not built yet. Run "Medallion: Build Tables".', table),
    );
  }
  const choices = listed.columns.map(({ name, type }) => ({
    label: name,
    description: type,
    iconPath: icon(columnIcon(type)),
    value: name,
  }));
  return pick(t('Which column of {0} should the model predict?', table), choices);
}

/** A first model with no YAML to write: the target is the only question. */
export async function trainNewModel(services: Services, subject: Subject): Promise<void> {
  const project = await pickProject(services, subject);
  const table = await pickTable(project, subject, t('Which table should the model learn from?'));
  const target = await pickTarget(project, table);
  const { name } = await editProject(project, (text) =>
    project.ask('project/addModel', { text, table, target }),
  );
  await train(services, { project, model: name });
}
