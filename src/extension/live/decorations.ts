import { t } from '@vscode/l10n';
import * as vscode from 'vscode';
import type { LiveCurve } from '../../protocol/live.ts';
import { RUN_TAGS } from '../../protocol/runs.ts';
import type { Project } from '../projects/project.ts';
import { lookOf } from './look.ts';
import { acrossRuns, valueOf, type Annotation, type Reading } from './readings.ts';
import { descentOf, sparklineSvg, type Spark } from './sparkline.ts';
import { dataUri } from './svg.ts';

const MOST_PER_LINE = 3;
const POINTS_PER_SPARK = 240;
const RUNS_PER_SPARK = 12;

function sparkOf(reading: Reading, curve: LiveCurve | undefined): Spark {
  const { key, run, owner, stale, scope } = reading;
  const isCurve = curve !== undefined && curve.count > 1;
  const isLearner = 'model' in scope;
  return {
    label: isLearner && owner ? `${owner} ${key}` : key,
    value: valueOf(run, key),
    points: isCurve ? curve.points : acrossRuns(reading).slice(-RUNS_PER_SPARK),
    acrossRuns: !isCurve,
    state: run.status === 'RUNNING' ? 'running' : stale ? 'stale' : 'ended',
    starred: run.tags[RUN_TAGS.best] === 'true' && key === run.tags[RUN_TAGS.metric],
  };
}

/** The readings of each line that has any. */
export function readingsByLine(
  document: vscode.TextDocument,
  annotations: Annotation[],
): Map<number, Reading[]> {
  const lines = Map.groupBy(
    annotations.filter(({ readings }) => readings.length > 0),
    ({ to }) => document.positionAt(to).line,
  );
  return new Map([...lines].map(([line, on]) => [line, on.flatMap(({ readings }) => readings)]));
}

export async function decorationsOf(
  project: Project,
  document: vscode.TextDocument,
  annotations: Annotation[],
): Promise<vscode.DecorationOptions[]> {
  const lines = [...readingsByLine(document, annotations)].map(([line, readings]) => ({
    line,
    readings,
    code: document.lineAt(line).text,
  }));
  const drawn = lines.flatMap(({ readings }) => readings.slice(0, MOST_PER_LINE));
  if (drawn.length === 0) return [];
  const addresses = drawn.map(({ run, key }) => ({ run_id: run.run_id, key }));
  const read = await project.ask('live/curves', { curves: addresses, most: POINTS_PER_SPARK });
  const curves = new Map(drawn.map((reading, index) => [reading, read[index]]));

  const look = lookOf(document);
  return lines.map(({ line, readings, code }) => {
    const sparks = readings.slice(0, MOST_PER_LINE).map((it) => sparkOf(it, curves.get(it)));
    // Width is scarce, and a line that spells out its one key has said it already.
    const [only] = sparks;
    if (only && sparks.length === 1 && code.includes(only.label)) only.label = '';
    const more = readings.length - sparks.length;
    const via = readings.find(({ scope }) => 'sources' in scope)?.owner;
    const note = [more > 0 && t('+{0} more', more), via].filter(Boolean).join(' ');
    const after = {
      contentIconPath: vscode.Uri.parse(dataUri(sparklineSvg(sparks, note, look))),
      margin: '0 0 0 1.5em',
      // The API has no other way to align a picture.
      textDecoration: `none; vertical-align: -${descentOf(look)}px`,
    };
    return { range: new vscode.Range(line, 0, line, 0), renderOptions: { after } };
  });
}
