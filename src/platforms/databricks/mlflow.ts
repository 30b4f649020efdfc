import type { MlflowServer } from '../../registry/remote/mlflow-server.ts';
import type { WalkedFile } from '../../tracking/artifact-walk.ts';
import type { MlflowRun } from '../../tracking/entities.ts';
import { MlflowClient } from '../../tracking/remote/client.ts';
import { fetchRun } from '../../tracking/remote/reading.ts';
import { filesRoute, putFile, readSigned, writeSigned, type Owner } from './artifacts.ts';
import type { Profile } from './profile.ts';
import { unityRegistration } from './register-model.ts';
import { workspaceEndpoint } from './workspace.ts';

const MANAGED =
  /^dbfs:\/databricks\/mlflow-tracking\/[^/]+\/(logged_models\/)?([^/]+)\/artifacts\/?(.*)$/;
const VOLUME = /^dbfs:(\/Volumes\/.+)$/;

export function databricksMlflow(profile: Profile): MlflowServer {
  return {
    client: (patience, signal) => new WorkspaceMlflow(workspaceEndpoint(profile), patience, signal),
    modelCatalog: unityRegistration,
  };
}

/** A workspace speaks MLflow's API, but serves no artifacts itself. */
class WorkspaceMlflow extends MlflowClient {
  /** An experiment is a file of the workspace, so a bare name goes into the user's own folder. */
  override async experimentName(name: string): Promise<string> {
    if (name.startsWith('/')) return name;
    const { userName } = await this.call<{ userName: string }>('GET /api/2.0/preview/scim/v2/Me');
    return `/Users/${userName}/${name}`;
  }

  override runLink({ experiment_id, run_id }: MlflowRun['info']): string {
    return `${this.url}/ml/experiments/${experiment_id}/runs/${run_id}`;
  }

  override async runFile(run_id: string, path: string, mostBytes?: number): Promise<Buffer> {
    const volume = VOLUME.exec((await fetchRun(this, run_id)).info.artifact_uri ?? '')?.[1];
    return volume === undefined
      ? readSigned(this, { run_id }, path, mostBytes)
      : this.transfer('GET', filesRoute(`${volume}/${path}`), { mostBytes });
  }

  override modelDescription(model_id: string): Promise<Buffer> {
    return readSigned(this, { model_id }, 'MLmodel');
  }

  override uploaderTo(address: string): ((file: WalkedFile) => Promise<unknown>) | undefined {
    const volume = VOLUME.exec(address)?.[1];
    if (volume !== undefined) return (file) => putFile(this, volume, file);
    const [, isModel, id, folder] = MANAGED.exec(address) ?? [];
    if (id === undefined) return undefined;
    const owner: Owner = isModel ? { model_id: id } : { run_id: id };
    return (file) =>
      writeSigned(this, owner, [folder, file.relative].filter(Boolean).join('/'), file);
  }
}
