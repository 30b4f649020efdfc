import { messageOf } from '../../core/errors.ts';
import type { ModelSpec } from '../../project/project.ts';
import type { Column } from '../../protocol/tables.ts';
import type { LiveVersion } from '../../registry/live-versions.ts';
import type { TrackingStore } from '../../tracking/tracking-store.ts';
import type { PredictionLog } from '../log/prediction-log.ts';
import { inputReader, keyReader } from '../requests/cells.ts';
import type { Frame } from '../requests/frame.ts';
import type { ServedProject } from '../served-project.ts';
import { answerAlone, answerSplit, type AbTest, type Answer } from './answers.ts';
import { identityOf, type Identity } from './identity.ts';
import { openVersion, type ServedVersion } from './served-version.ts';

/** All that decides how a model's requests are answered. */
export interface Plan {
  spec: ModelSpec | undefined;
  champion: LiveVersion;
  challenger: LiveVersion | undefined;
}

export interface Surroundings {
  project: ServedProject;
  tracking: () => TrackingStore;
  log: PredictionLog;
  onFallback: (model: string) => void;
}

/** A plan whose versions are loaded. */
export interface Deployment extends AsyncDisposable {
  answer: (frame: Frame) => Promise<Answer[]>;
}

export async function deploy(plan: Plan, surroundings: Surroundings): Promise<Deployment> {
  const { project, tracking, onFallback } = surroundings;
  const { name } = plan.champion;
  const identity = await readIdentity(project, plan.spec);
  const open = async (live: LiveVersion): Promise<ServedVersion> => {
    const model = await project.loadModel(live, tracking().folderOf(live.location));
    return openVersion(project, live.version, model);
  };

  let hasComplained = false;
  const complain = (error: unknown): undefined => {
    if (!hasComplained)
      console.error(`The challenger of ${name} is passed over. ${messageOf(error)}`);
    hasComplained = true;
  };
  const champion = await open(plan.champion);
  const challenger = plan.challenger && (await open(plan.challenger).catch(complain));
  const test = challenger && {
    challenger,
    share: plan.spec?.serve?.challenger_share ?? 0,
    keysOf: stickyKeys(identity.sticky, champion.model.inputs),
  };
  const record =
    plan.spec?.serve === undefined
      ? undefined
      : (await import('../log/recorder.ts')).recorder(plan.spec, identity, champion, challenger);

  /** Trying out a challenger must never fail a request that the champion can answer. */
  async function predict(frame: Frame): Promise<Answer[]> {
    let failure: unknown;
    try {
      if (test) return await answerSplit(name, champion, test, frame);
    } catch (error) {
      failure = error;
    }
    const answers = await answerAlone(champion, frame);
    if (plan.challenger) {
      complain(failure);
      onFallback(name);
    }
    return answers;
  }

  return {
    async answer(frame) {
      const answers = await predict(frame);
      record?.(surroundings.log, frame, answers);
      return answers;
    },
    async [Symbol.asyncDispose]() {
      await champion[Symbol.asyncDispose]();
      await challenger?.[Symbol.asyncDispose]();
    },
  };
}

async function readIdentity(project: ServedProject, spec?: ModelSpec): Promise<Identity> {
  if (spec?.serve === undefined) return { logged: [], sticky: [] };
  const lakehouse = await project.lakehouse();
  using session = await lakehouse.session();
  const { columns } = await lakehouse.read(session, spec.table);
  return identityOf(spec, columns);
}

/** With no key at all, the same inputs at least get the same answer. */
function stickyKeys(sticky: Column[], inputs: Column[]): AbTest['keysOf'] {
  const readers = sticky.length > 0 ? sticky.map(keyReader) : inputs.map(inputReader);
  return (frame) => {
    const columns = readers.map((read) => read(frame));
    return Array.from({ length: frame.rows }, (_, row) => {
      const key = columns.map((cells) => cells[row] ?? null);
      return sticky.length > 0 && key.includes(null) ? undefined : key;
    });
  };
}
