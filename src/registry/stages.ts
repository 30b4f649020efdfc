import { STAGES, type Stage } from '../protocol/models.ts';
import type { StateDatabase } from '../tracking/database.ts';
import { invalid } from '../tracking/refusals.ts';
import { record, type Change } from './history.ts';
import { existingVersion, touchModel, type VersionKey } from './records.ts';

export function stageNamed(text: string): Stage {
  const stage = STAGES.find((each) => each.toLowerCase() === text.toLowerCase());
  if (stage) return stage;
  throw invalid(`Invalid Model Version stage: ${text}. Value must be one of ${STAGES.join(', ')}.`);
}

/** Judges no gates. `archive` clears the stage of other versions, and `why` joins the history. */
export function moveVersion(
  database: StateDatabase,
  key: VersionKey,
  { stage, archive, why }: { stage: Stage; archive: boolean; why?: Change },
): void {
  if (archive && stage !== 'Staging' && stage !== 'Production') {
    throw invalid(
      `Model version transition cannot archive existing model versions because '${stage}' is ` +
        "not an Active stage. Valid stages are ['Staging', 'Production']",
    );
  }
  database.transaction(() => {
    const { id, model, version, stage: before } = existingVersion(database, key);
    const now = Date.now();
    const archived = database.column<number>(
      `UPDATE model_versions SET stage = 'Archived', updated_at = ?
       WHERE ? AND model = ? AND stage = ? AND id != ? RETURNING version`,
      ...[now, Number(archive), model, stage, id],
    );
    database.run(
      'UPDATE model_versions SET stage = ?, updated_at = ? WHERE id = ?',
      stage,
      now,
      id,
    );
    touchModel(database, model);

    const replaced = stage === 'Production' ? archived.sort((a, b) => a - b).pop() : undefined;
    for (const other of archived) {
      record(database, model, { action: 'stage', version: other, detail: 'Archived' });
    }
    if (stage === before && replaced === undefined) return;
    const change: Change =
      stage === 'Production' ? { action: 'promote', replaced } : { action: 'stage', detail: stage };
    record(database, model, { ...change, version, ...why });
  });
}
