import type { Views } from '../../src/protocol/views.ts';
import { connect } from '../shared/host.ts';

export const host = connect<Views['ask']>();
