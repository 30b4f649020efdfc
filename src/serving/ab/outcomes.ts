import { MedallionError } from '../../core/errors.ts';
import { quoteName } from '../../core/sql-text.ts';
import { nameList } from '../../lakehouse/columns.ts';
import type { Session } from '../../lakehouse/duckdb.ts';
import type { ArmSummary } from '../../protocol/serving.ts';
import type { Column } from '../../protocol/tables.ts';
import { targetSql, type Target } from '../../training/target.ts';

export interface Joining {
  /** The logged rows of one arm. */
  served: string;
  /** The rows whose target is known, and their table's name. */
  labelled: string;
  labels: string;
  /** Those of them that neither version learned from. */
  unseen: string;
  key: Column[];
  sticky: Column[];
}

/** Makes the temporary table `into`: each key's latest prediction beside its label. */
export async function joinLabels(
  session: Session,
  into: string,
  model: Target,
  { served, labelled, unseen, labels, key, sticky }: Joining,
): Promise<Omit<ArmSummary, 'version'>> {
  const keys = nameList(key);
  const hasKey = key.map(({ name }) => `${quoteName(name)} IS NOT NULL`).join(' AND ');
  const latest = `FROM (${served}) WHERE ${hasKey}
    QUALIFY row_number() OVER (PARTITION BY ${keys} ORDER BY served_at DESC, prediction) = 1`;
  const truth = `SELECT ${keys}, min(${targetSql(model)})::DOUBLE AS __actual,
                        count(DISTINCT ${quoteName(model.target)}) AS __labels
                 FROM (${labelled}) GROUP BY ${keys}`;
  await session.run(
    `CREATE TEMP TABLE ${into} AS
     SELECT hash(${nameList(sticky)}) AS unit, __actual AS actual, __labels AS labels,
            (${targetSql({ ...model, target: 'prediction' })})::DOUBLE AS predicted,
            ${model.task === 'binary' ? 'probability' : 'NULL'} AS probability
     FROM (${latest}) JOIN (${truth}) USING (${keys}) SEMI JOIN (${unseen}) USING (${keys})`,
  );

  const count = (condition: string): Promise<number> =>
    session.count(`FROM ${into} WHERE ${condition}`);
  if ((await count('labels > 1')) > 0) {
    throw new MedallionError(
      'data',
      `${labels} has more than one "${model.target}" for the same ${keys}, so a prediction has no ` +
        'single label. Name a table with one row for each key in serve.labels.',
    );
  }
  // With many classes, one that the version never saw is simply a miss.
  if (model.task === 'binary' && (await count('actual IS NULL')) > 0) {
    throw new MedallionError(
      'data',
      `"${model.target}" in ${labels} has values other than ${model.classes.join(' and ')}. ` +
        'Make them null until the outcome is known.',
    );
  }
  const judged = await count('true');
  const known = await session.count(`FROM (${latest}) SEMI JOIN (${labelled}) USING (${keys})`);
  return {
    predictions: await session.count(served),
    keys: await session.count(latest),
    labelled: judged,
    learned: known - judged,
  };
}
