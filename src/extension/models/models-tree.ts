import { t } from '@vscode/l10n';
import type { DriftReport, DriftStatus } from '../../protocol/drift.ts';
import type { ModelVersion } from '../../protocol/models.ts';
import type { DeclaredModel } from '../../protocol/project.ts';
import { adviceOn } from '../../protocol/views-drift.ts';
import { driftWord } from '../../protocol/views-words.ts';
import type { Project } from '../projects/project.ts';
import { hasUnityCatalog, unityModelRows } from '../remote/unity-models.ts';
import { icon, type Row, type Tree } from '../tree.ts';
import { inProduction } from './describe-version.ts';
import { versionRow } from './version-row.ts';

const DRIFT_COLOURS: Record<DriftStatus, string> = {
  GREEN: 'charts.green',
  YELLOW: 'editorWarning.foreground',
  RED: 'list.errorForeground',
};

function driftRow({ model, status, version }: DriftReport): Row {
  return {
    key: 'drift',
    model,
    label: t('Drift'),
    description: `${driftWord(status)} · ${t('version {0}', version)}`,
    tooltip: adviceOn(status),
    icon: icon('pulse', DRIFT_COLOURS[status]),
    kind: 'drift',
    opens: 'medallion.openDrift',
  };
}

async function modelRow(
  project: Project,
  name: string,
  declared: DeclaredModel | undefined,
  versions: ModelVersion[],
): Promise<Row> {
  const row = {
    key: name,
    model: name,
    label: name,
    tooltip: declared && t('Predicts {0} from {1}', declared.target, declared.table),
  };
  if (versions.length === 0) {
    const untrained = {
      description: t('not trained'),
      icon: icon('package', 'disabledForeground'),
    };
    return { ...row, ...untrained, kind: 'model.declared', opens: 'medallion.showDefinition' };
  }
  const live = inProduction(versions);
  const drift = await project.ask('drift/latest', { model: name });
  // A report on a version that has been replaced says nothing about the model today.
  const colour = drift && drift.version === live?.version ? DRIFT_COLOURS[drift.status] : undefined;
  return {
    ...row,
    description: live ? t('version {0} in Production', live.version) : t('not in Production'),
    icon: icon('package', colour),
    kind: `model${declared ? '.declared' : ''}.registered${live && !project.isServer ? '.live' : ''}`,
    opens: project.isServer ? undefined : 'medallion.openModel',
    expanded: !project.isServer,
    children: () => [...(drift ? [driftRow(drift)] : []), ...versions.toReversed().map(versionRow)],
  };
}

export const modelsTree: Tree = {
  id: 'medallion.models',
  topics: ['project', 'runs'],
  showsServers: true,
  whenEmpty: () => t('No models yet'),
  rows: async (project) => {
    if (hasUnityCatalog(project)) return unityModelRows(project);
    const [outline, registry] = await Promise.all([
      project.ask('project/outline', {}),
      project.ask('models/list', {}),
    ]);
    const declared = new Map(outline.models.map((model) => [model.name, model]));
    const versions = new Map(registry.map((model) => [model.name, model.versions]));
    const names = [...new Set([...declared.keys(), ...versions.keys()])];
    return Promise.all(
      names.map((name) => modelRow(project, name, declared.get(name), versions.get(name) ?? [])),
    );
  },
};
