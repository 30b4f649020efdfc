import '@vscode/codicons/dist/codicon.css';
import { render, type ComponentChildren } from 'preact';
import { useErrorBoundary } from 'preact/hooks';
import { setLanguage, type Language } from '../../src/protocol/views-language.ts';
import type { ViewContract } from '../../src/protocol/views-messages.ts';
import './base.css';
import type { Host } from './host.ts';
import { Failure, Loaded } from './states.tsx';

/** Without this, a fault while drawing would leave a blank page. */
export function Guard({ children }: { children: ComponentChildren }): ComponentChildren {
  const [error, reset] = useErrorBoundary() as [Error | undefined, () => void];
  return error ? <Failure message={error.message} onRetry={reset} /> : children;
}

/** Starts a view: `draw` is called with its data, once there is some and whenever it changes. */
export function mount<View extends ViewContract>(
  host: Host<View>,
  draw: (data: View['data']) => ComponentChildren,
): void {
  setLanguage(JSON.parse(document.querySelector('#language')?.textContent ?? '') as Language);
  const main = document.querySelector('main') ?? document.body;
  host.listen((state) => {
    render(
      <Guard>
        <Loaded state={state} onRetry={host.retry}>
          {draw}
        </Loaded>
      </Guard>,
      main,
    );
  });
}
