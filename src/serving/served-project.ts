import type { Lakehouse } from '../lakehouse/lakehouse.ts';
import type { Project } from '../project/project.ts';
import type { VersionKey } from '../registry/records.ts';
import type { StoredModel } from '../training/stored-model.ts';

/** What predictions need of a project. The engine supplies it. */
export interface ServedProject extends Disposable {
  /** As `medallion.yaml` is now. Cheap enough to ask for each request. */
  settings: () => Project;
  /** Loads DuckDB, so only feature lookups and the prediction log ask for it. */
  lakehouse: () => Promise<Lakehouse>;
  loadModel: (version: VersionKey, folder: string) => Promise<StoredModel>;
}
