import { t } from '@vscode/l10n';
import type { ModelVersion } from '../../protocol/models.ts';
import { formatTime } from '../../protocol/views-format.ts';
import type { Row } from '../tree.ts';
import { describeVersion, stageIcon } from './describe-version.ts';

export function versionRow(version: ModelVersion): Row {
  return {
    key: String(version.version),
    model: version.name,
    version: version.version,
    runId: version.run_id ?? undefined,
    label: t('Version {0}', version.version),
    description: describeVersion(version),
    tooltip: `${describeVersion(version)}\n${t('Registered {0}', formatTime(version.created_at))}`,
    icon: stageIcon(version.stage),
    kind: version.stage === 'Production' ? 'version.production' : 'version',
    opens: version.run_id === null ? undefined : 'medallion.openRun',
  };
}
