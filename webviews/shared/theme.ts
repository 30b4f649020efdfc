import { useEffect, useState } from 'preact/hooks';

/** The editor's colours, for a canvas, which cannot use CSS variables. */
export interface Theme {
  text: string;
  muted: string;
  grid: string;
  background: string;
  font: string;
  good: string;
  warning: string;
  bad: string;
  /** The colour of the nth series. */
  series: (index: number) => string;
}

/** Neighbours stay apart for colour-blind readers, on light and dark backgrounds alike. */
const SERIES = ['#3b8eea', '#e8862d', '#23a58b', '#b071d9', '#dd5a7a', '#a99a1f', '#38b2d0'];

export function seriesColour(index: number): string {
  // Steps of the golden angle keep any further hues far from each other.
  return SERIES[index] ?? `hsl(${Math.round(index * 137.5) % 360}, 55%, 52%)`;
}

function readTheme(): Theme {
  const style = getComputedStyle(document.body);
  const variable = (name: string): string => style.getPropertyValue(name).trim();
  return {
    text: variable('--vscode-foreground'),
    muted: variable('--muted'),
    grid: 'rgba(128, 128, 128, 0.18)',
    background: variable('--vscode-editor-background'),
    font: variable('--vscode-font-family'),
    good: variable('--good'),
    warning: variable('--warning'),
    bad: variable('--bad'),
    series: seriesColour,
  };
}

export function useTheme(): Theme {
  const [theme, setTheme] = useState(readTheme);
  useEffect(() => {
    // VS Code applies a theme by rewriting the root element's style.
    const observer = new MutationObserver(() => setTheme(readTheme()));
    observer.observe(document.documentElement, { attributeFilter: ['style'] });
    return () => observer.disconnect();
  }, []);
  return theme;
}
