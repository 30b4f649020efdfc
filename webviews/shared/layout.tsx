import type { ComponentChildren, VNode } from 'preact';
import { Icon } from './controls.tsx';

interface HeaderProps {
  title: string;
  badges?: ComponentChildren;
  /** Short facts, shown on one line under the title. Those that are not text are left out. */
  facts?: (string | false | undefined)[];
  /** Buttons. */
  children?: ComponentChildren;
}

export function Header({ title, badges, facts = [], children }: HeaderProps): VNode {
  return (
    <header class="header">
      <div>
        <div class="row">
          <h1>{title}</h1>
          {badges}
        </div>
        <p class="muted">{facts.filter(Boolean).join(' · ')}</p>
      </div>
      <div class="row">{children}</div>
    </header>
  );
}

interface CardProps {
  title: string;
  /** How to read what the card shows. */
  hint?: string;
  controls?: ComponentChildren;
  /** Spans every column of its `cards` grid. */
  wide?: boolean;
  children: ComponentChildren;
}

export function Card({ title, hint, controls, wide, children }: CardProps): VNode {
  return (
    <section class={wide ? 'card wide' : 'card'} aria-label={title}>
      <div class="card-head">
        <div>
          <h2>{title}</h2>
          {hint && <p class="muted">{hint}</p>}
        </div>
        {controls}
      </div>
      {children}
    </section>
  );
}

export type Tone = 'good' | 'warning' | 'bad' | 'neutral';

const TONE_ICONS: Record<Tone, string> = {
  good: 'pass-filled',
  warning: 'warning',
  bad: 'error',
  neutral: 'info',
};

interface TonedProps {
  tone: Tone;
  children: ComponentChildren;
}

/** A status in a word. It has an icon too, so that colour is never the only sign. */
export function Badge({ tone, children }: TonedProps): VNode {
  return (
    <span class={`badge ${tone}`}>
      <Icon name={TONE_ICONS[tone]} />
      {children}
    </span>
  );
}

export function Notice({ tone, children }: TonedProps): VNode {
  return (
    <div class={`notice ${tone}`}>
      <Icon name={TONE_ICONS[tone]} />
      <div>{children}</div>
    </div>
  );
}

interface TileProps {
  name: string;
  figure: string;
  children?: ComponentChildren;
}

/** One large figure, for a `tiles` grid. */
export function Tile({ name, figure, children }: TileProps): VNode {
  return (
    <div class="card" role="group" aria-label={name}>
      <h2>{name}</h2>
      <p class="figure">{figure}</p>
      {children}
    </div>
  );
}
