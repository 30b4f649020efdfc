import type { ModelCommand, ModelView } from '../../src/protocol/views-model.ts';
import { connect } from '../shared/host.ts';

export const host = connect<ModelView>();

export const act = (command: ModelCommand, version?: number) => (): void =>
  void host.ask('act', { command, version });
