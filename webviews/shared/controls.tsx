// The toolkit is archived upstream, so this is the only module that knows of it.
import {
  provideVSCodeDesignSystem,
  vsCodeButton,
  vsCodeCheckbox,
  vsCodeDropdown,
  vsCodeOption,
  vsCodePanels,
  vsCodePanelTab,
  vsCodePanelView,
  vsCodeProgressRing,
  vsCodeTag,
  vsCodeTextField,
} from '@vscode/webview-ui-toolkit';
import { h, type ComponentChildren, type VNode } from 'preact';
import { useId, useLayoutEffect, useState } from 'preact/hooks';

provideVSCodeDesignSystem().register(
  vsCodeButton(),
  vsCodeCheckbox(),
  vsCodeDropdown(),
  vsCodeOption(),
  vsCodePanels(),
  vsCodePanelTab(),
  vsCodePanelView(),
  vsCodeProgressRing(),
  vsCodeTag(),
  vsCodeTextField(),
);

function toolkit(name: string, props: object, ...children: ComponentChildren[]): VNode {
  return h(`vscode-${name}`, props, ...children);
}

const input = (event: Event): HTMLInputElement => event.currentTarget as HTMLInputElement;

/** `name` is a codicon's. It is decoration, unless it has a label. */
export function Icon({ name, label }: { name: string; label?: string }): VNode {
  const classes = `codicon codicon-${name}`;
  if (!label) return <span class={classes} aria-hidden="true" />;
  return <span class={classes} role="img" aria-label={label} title={label} />;
}

export function Spinner(): VNode {
  return toolkit('progress-ring', { 'aria-hidden': 'true' });
}

export function Tag({ children }: { children: ComponentChildren }): VNode {
  return toolkit('tag', {}, children);
}

interface ButtonProps {
  icon?: string;
  secondary?: boolean;
  disabled?: boolean;
  onClick: () => void;
  children: ComponentChildren;
}

export function Button({ icon, secondary, children, ...props }: ButtonProps): VNode {
  const glyph = icon && <span slot="start" class={`codicon codicon-${icon}`} aria-hidden="true" />;
  const appearance = secondary ? 'secondary' : 'primary';
  return toolkit('button', { appearance, ...props }, glyph, children);
}

interface FieldProps<Value> {
  label: string;
  value: Value;
  onChange: (value: Value) => void;
}

export function Checkbox({ label, value, onChange }: FieldProps<boolean>): VNode {
  const report = (event: Event): void => {
    // The toolkit also reports a value that it was just given, which would echo for ever.
    if (input(event).checked !== value) onChange(!value);
  };
  return toolkit('checkbox', { checked: value, onChange: report }, label);
}

interface TextFieldProps extends FieldProps<string> {
  placeholder?: string;
  onEnter?: (value: string) => void;
}

/** Reports its text on Enter, or when it loses the focus. */
export function TextField(props: TextFieldProps): VNode {
  const { label, value, placeholder = '', onChange, onEnter } = props;
  const report = (event: Event): void => onChange(input(event).value);
  const onKeyDown = (event: KeyboardEvent): void => {
    if (event.key !== 'Enter' || event.isComposing) return;
    report(event);
    onEnter?.(input(event).value);
  };
  // Without this, drawing again would wipe what has been typed and not yet reported.
  const [typed, setTyped] = useState(value);
  useLayoutEffect(() => setTyped(value), [value]);
  const onInput = (event: Event): void => setTyped(input(event).value);
  const handlers = { onInput, onChange: report, onKeyDown };
  return toolkit('text-field', { value: typed, placeholder, ...handlers }, label);
}

interface DropdownProps<Value> extends FieldProps<Value> {
  options: readonly Value[];
  describe?: (option: Value) => string;
}

export function Dropdown<Value extends string | number>(props: DropdownProps<Value>): VNode {
  const { label, value, options, describe = String, onChange } = props;
  const id = useId();
  const report = (event: Event): void => {
    const chosen = options.find((option) => String(option) === input(event).value);
    if (chosen !== undefined && chosen !== value) onChange(chosen);
  };
  const items = options.map((option) =>
    toolkit('option', { value: String(option), selected: option === value }, describe(option)),
  );
  // The toolkit loses its selection when options change under it, so then it is made anew.
  const key = JSON.stringify(options);
  return (
    <span class="field">
      <span id={id}>{label}</span>
      {toolkit(
        'dropdown',
        { key, value: String(value), 'aria-labelledby': id, onChange: report },
        items,
      )}
    </span>
  );
}

interface TabsProps<Name> extends FieldProps<Name> {
  names: readonly Name[];
  describe?: (name: Name) => string;
  /** The content of the open tab. */
  children: ComponentChildren;
}

export function Tabs<Name extends string>(props: TabsProps<Name>): VNode {
  const { label, value, names, describe = String, onChange, children } = props;
  const idOf = (name: Name): string => `tab-${name.replaceAll(' ', '-')}`;
  const report = (event: Event): void => {
    // Changes also bubble up from the controls inside a tab.
    if (event.target !== event.currentTarget) return;
    const { activeid } = event.currentTarget as EventTarget & { activeid: string };
    const chosen = names.find((name) => idOf(name) === activeid);
    if (chosen && chosen !== value) onChange(chosen);
  };
  return toolkit(
    'panels',
    { key: names.join(), activeid: idOf(value), 'aria-label': label, onChange: report },
    names.map((name) => toolkit('panel-tab', { id: idOf(name) }, describe(name))),
    names.map((name) => toolkit('panel-view', {}, name === value && children)),
  );
}
