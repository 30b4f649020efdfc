import type {
  Action,
  AddFile,
  AppTransaction,
  DomainMetadata,
  Metadata,
  Protocol,
  RemoveFile,
} from './actions.ts';
import { fileKey } from './file-paths.ts';

/** What the log adds up to at one version. */
export interface LogState {
  version: number;
  protocol?: Protocol;
  metadata?: Metadata;
  files: Map<string, AddFile>;
  tombstones: Map<string, RemoveFile>;
  transactions: Map<string, AppTransaction>;
  domains: Map<string, DomainMetadata>;
}

/** A state that can be advanced without disturbing whoever holds `from`. */
export function forkState(from?: LogState): LogState {
  return {
    version: -1,
    ...from,
    files: new Map(from?.files),
    tombstones: new Map(from?.tombstones),
    transactions: new Map(from?.transactions),
    domains: new Map(from?.domains),
  };
}

export function applyActions(state: LogState, version: number, actions: readonly Action[]): void {
  state.version = version;
  // Order inside a commit means nothing, so a file that is both removed and added stays.
  for (const { remove } of actions) {
    if (!remove) continue;
    const key = fileKey(remove);
    state.files.delete(key);
    state.tombstones.set(key, remove);
  }
  for (const { add, protocol, metaData, txn, domainMetadata } of actions) {
    if (add) {
      const key = fileKey(add);
      state.files.set(key, add);
      state.tombstones.delete(key);
    }
    if (protocol) state.protocol = protocol;
    if (metaData) state.metadata = metaData;
    if (txn) state.transactions.set(txn.appId, txn);
    if (domainMetadata?.removed) state.domains.delete(domainMetadata.domain);
    else if (domainMetadata) state.domains.set(domainMetadata.domain, domainMetadata);
  }
}
