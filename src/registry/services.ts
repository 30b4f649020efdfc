import type { Lakehouse } from '../lakehouse/lakehouse.ts';
import type { Project } from '../project/project.ts';
import type { TrackingStore } from '../tracking/tracking-store.ts';
import type { ModelPlatforms } from '../training/platforms.ts';
import type { Registry } from './registry.ts';

/** One project and its three stores: what every step from validation onwards works with. */
export interface Services {
  readonly project: Project;
  readonly lakehouse: Lakehouse;
  readonly tracking: TrackingStore;
  readonly registry: Registry;
  readonly platforms: ModelPlatforms;
}
