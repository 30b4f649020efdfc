import { readFile } from 'node:fs/promises';
import path from 'node:path';
import { parseDocument } from 'yaml';
import { MedallionError } from '../../core/errors.ts';
import type { ModelCatalog } from '../../registry/remote/mlflow-server.ts';
import type { SentVersion } from '../../registry/remote/remote-models.ts';
import { walkFiles } from '../../tracking/artifact-walk.ts';
import type { MlflowClient } from '../../tracking/remote/client.ts';
import { ignoring } from '../../tracking/remote/failures.ts';
import { putFile } from './artifacts.ts';
import { MODELS, refuseBadName, searchVersions, VERSIONS } from './unity-models.ts';

/** A version is made, given its files and then finalised. A push that broke off is taken up again. */
export function unityRegistration(client: MlflowClient): ModelCatalog {
  return {
    async refuseUnfit(name, folder) {
      refuseBadName(name);
      if (await hasSignature(folder)) return;
      throw new MedallionError(
        'usage',
        'Unity Catalog takes only a model whose signature has inputs and outputs, and this ' +
          "version's has not. Log the model again with a signature or an input example.",
      );
    },

    async register(model, version, folder) {
      const { name } = model;
      await client
        .call(`POST ${MODELS}/create`, { ...model })
        .catch(ignoring('RESOURCE_ALREADY_EXISTS', 'ALREADY_EXISTS'));
      async function find(): Promise<{ model_version: SentVersion } | undefined> {
        const model_version = (await searchVersions(client, name)).find(
          ({ source, status }) => source === version.source && status !== 'FAILED_REGISTRATION',
        );
        return model_version && { model_version };
      }
      const { model_version: made } =
        (await find()) ??
        (await client.create(`POST ${VERSIONS}/create`, { name, ...version }, find));
      const pushed = { name, server_version: Number(made.version) };
      if (made.status === 'READY') return { ...pushed, outcome: 'unchanged' };

      const home = `/Models/${name.replaceAll('.', '/')}/${made.version}`;
      for (const file of walkFiles(folder).files) await putFile(client, home, file);
      const isReady = async (): Promise<boolean> =>
        (await find())?.model_version.status === 'READY';
      await client.once(`POST ${VERSIONS}/finalize`, { name, version: made.version }, isReady);
      return { ...pushed, outcome: 'created' };
    },
  };
}

async function hasSignature(folder: string): Promise<boolean> {
  const text = await readFile(path.join(folder, 'MLmodel'), 'utf8').catch(() => '');
  const description = parseDocument(text);
  return ['inputs', 'outputs'].every((side) => description.getIn(['signature', side]));
}
