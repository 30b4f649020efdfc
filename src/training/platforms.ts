/** What training needs from systems outside Medallion. The engine supplies it. */
import type { Task } from '../core/task.ts';
import type { Lakehouse } from '../lakehouse/lakehouse.ts';
import type { LearnerSpec, PlatformName } from '../project/learner-schema.ts';
import type { ModelSpec } from '../project/project.ts';
import type { Run } from '../protocol/runs.ts';
import type { TableVersions } from '../protocol/tables.ts';
import type { TrackingStore } from '../tracking/tracking-store.ts';
import type { Dataset } from './data/dataset.ts';
import type { Origin } from './data/origin.ts';
import type { Learner } from './learners/learner.ts';
import type { OutsidePredictor } from './outside-model.ts';
import type { ModelContext } from './stored-model.ts';

export interface TrainingServices {
  lakehouse: Lakehouse;
  tracking: TrackingStore;
  platforms: ModelPlatforms;
  task: Task;
  /** Read these versions rather than the newest. */
  versions?: TableVersions;
  /** The training that this one reproduces and, if a clock ended it, each learner's trials. */
  repeating?: { run: Run; trials?: Map<string, number> };
}

/** A training whose rows have been read on this machine. */
export interface LocalTraining extends TrainingServices {
  model: ModelSpec;
  dataset: Dataset;
  context: ModelContext;
  /** Whatever is added here is disposed of when the training ends. */
  resources: { defer(dispose: () => Promise<void>): void };
}

/** The system behind the learners that start with `python:`, say. */
export interface LearnerPlatform {
  /** Its learners for one contest, in the order of `specs`. */
  learners(specs: LearnerSpec[], training: LocalTraining): Promise<Learner[]>;
  /** Has its say, before any row is read, on which rows are read here and how they are split. */
  plan?(model: ModelSpec, origin: Origin, services: TrainingServices): Promise<Origin>;
}

export interface StoredPython {
  folder: string;
  context: ModelContext;
  /** True where a user logged it, and false where a `python:` learner made it. */
  logged: boolean;
}

export interface ModelPlatforms {
  load(name: PlatformName): Promise<LearnerPlatform>;
  /** Loads an MLflow model folder in Python, which runs the model's own code. */
  openModel(model: StoredPython, task: Task): Promise<OutsidePredictor>;
}
