import { t } from '@vscode/l10n';
import type { ComponentChildren, VNode } from 'preact';
import type { Loadable } from '../../src/protocol/views-messages.ts';
import { Button, Icon, Spinner } from './controls.tsx';

interface LoadingProps {
  message?: string;
  onCancel?: () => void;
}

export function Loading({ message = t('Loading…'), onCancel }: LoadingProps): VNode {
  return (
    <div class="state" role="status">
      <Spinner />
      <p>{message}</p>
      {onCancel && (
        <Button secondary onClick={onCancel}>
          {t('Cancel')}
        </Button>
      )}
    </div>
  );
}

interface EmptyProps {
  icon?: string;
  title: string;
  /** What to do about it. */
  children?: ComponentChildren;
}

export function Empty({ icon = 'info', title, children }: EmptyProps): VNode {
  return (
    <div class="state">
      <Icon name={icon} />
      <p class="state-title">{title}</p>
      {children}
    </div>
  );
}

export function Failure({ message, onRetry }: { message: string; onRetry?: () => void }): VNode {
  return (
    <div class="state state-failed" role="alert">
      <Icon name="error" />
      <p class="state-message">{message}</p>
      {onRetry && (
        <Button secondary onClick={onRetry}>
          {t('Try Again')}
        </Button>
      )}
    </div>
  );
}

interface LoadedProps<Data> {
  state: Loadable<Data>;
  /** What to say while waiting. */
  waiting?: string;
  onRetry?: () => void;
  children: (data: Data) => ComponentChildren;
}

export function Loaded<Data>(props: LoadedProps<Data>): ComponentChildren {
  const { state } = props;
  if (state.status === 'loading') return <Loading message={props.waiting} />;
  if (state.status === 'failed') return <Failure message={state.message} onRetry={props.onRetry} />;
  return props.children(state.data);
}
