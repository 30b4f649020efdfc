import type { Task } from '../core/task.ts';
import { Lakehouse } from '../lakehouse/lakehouse.ts';
import { loadProject } from '../project/load.ts';
import type { Params } from '../project/params.ts';
import type { Project } from '../project/project.ts';
import type { Method } from '../protocol/requests.ts';
import { Registry } from '../registry/registry.ts';
import type { Services } from '../registry/services.ts';
import { localRuns } from '../tracking/local-runs.ts';
import type { RunStore } from '../tracking/run-store.ts';
import { TrackingStore } from '../tracking/tracking-store.ts';
import type { ModelPlatforms } from '../training/platforms.ts';
import type { Handlers } from './handler.ts';
import { modelPlatforms } from './model-platforms.ts';
import { openOnSpark, openSparkCluster } from './spark.ts';
import { registerStorageDrivers } from './storage-drivers.ts';

registerStorageDrivers();

/**
 * A project folder and its stores, each opened on first use. Runs can therefore be browsed while
 * `medallion.yaml` is broken, and a folder can be named before it holds a project.
 */
export class OpenProject implements Services, Disposable {
  readonly folder: string;
  /** Requests that this kind of place answers in a way of its own. */
  readonly ownHandlers: Partial<Handlers<Method>> = {};
  readonly overrides: Params;
  /** Where warnings go that belong to no one step. */
  warn: Task['warn'] | undefined;
  #project: Project | undefined;
  #lakehouse: Lakehouse | undefined;
  #tracking: TrackingStore | undefined;

  constructor(folder: string, overrides: Params = {}) {
    this.folder = folder;
    this.overrides = overrides;
  }

  get project(): Project {
    return (this.#project ??= loadProject(this.folder, this.overrides));
  }

  get lakehouse(): Lakehouse {
    this.#lakehouse ??= new Lakehouse(this.project, openSparkCluster);
    this.#lakehouse.project = this.project;
    this.#lakehouse.warn = this.warn;
    return this.#lakehouse;
  }

  get tracking(): TrackingStore {
    return (this.#tracking ??= TrackingStore.open(this.folder));
  }

  get runs(): RunStore {
    return localRuns(this.tracking);
  }

  get registry(): Registry {
    return new Registry(this.tracking);
  }

  onCluster(modelFolder: string, task: Task): ReturnType<typeof openOnSpark> {
    return openOnSpark(this.lakehouse, modelFolder, task);
  }

  get platforms(): ModelPlatforms {
    return modelPlatforms(this.folder);
  }

  /** Throws what is wrong with `medallion.yaml`, if anything is. */
  checkSettings(): void {
    this.#project ??= this.project;
  }

  /** Makes the next use read `medallion.yaml` and its queries again. */
  forgetSettings(): void {
    this.#project = undefined;
  }

  /** Lets go of the database, which may since have been deleted or replaced. */
  closeTracking(): void {
    this.#tracking?.[Symbol.dispose]();
    this.#tracking = undefined;
  }

  [Symbol.dispose](): void {
    this.closeTracking();
    this.#lakehouse?.[Symbol.dispose]();
  }
}
