import ChartJs, { type ChartConfiguration, type ChartType } from 'chart.js/auto';
import { color } from 'chart.js/helpers';
import type { VNode } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import { currentLanguage } from '../../src/protocol/views-language.ts';
import { useTheme, type Theme } from './theme.ts';

export function translucent(colour: string, opacity: number): string {
  return color(colour).alpha(opacity).rgbString() ?? colour;
}

/** Options for an axis with a title. */
export function titled(text: string): { title: { display: true; text: string } } {
  return { title: { display: true, text } };
}

function applyTheme(theme: Theme): void {
  const { defaults } = ChartJs;
  defaults.locale = currentLanguage().tag;
  defaults.animation = false;
  defaults.maintainAspectRatio = false;
  defaults.color = theme.muted;
  defaults.borderColor = theme.grid;
  defaults.font.family = theme.font;
  defaults.font.size = 11;
  defaults.elements.line.borderWidth = 2;
  defaults.elements.bar.borderRadius = 2;
  defaults.plugins.colors.enabled = false;
  defaults.plugins.legend.position = 'bottom';
  defaults.plugins.legend.labels.boxWidth = 10;
  defaults.plugins.legend.labels.boxHeight = 10;
}

interface ChartProps<Type extends ChartType, Data> {
  /** What the chart shows, for those who cannot see it. */
  label: string;
  height?: number;
  config: (theme: Theme) => ChartConfiguration<Type, Data>;
}

/** A chart.js chart that follows the editor's theme. */
export function Chart<Type extends ChartType, Data>(props: ChartProps<Type, Data>): VNode {
  const { label, height = 240, config } = props;
  const canvas = useRef<HTMLCanvasElement>(null);
  const theme = useTheme();
  useEffect(() => {
    if (!canvas.current) return;
    applyTheme(theme);
    const chart = new ChartJs(canvas.current, config(theme));
    return () => chart.destroy();
  }, [config, theme]);
  return (
    <div class="chart" style={{ height: `${height}px` }}>
      <canvas ref={canvas} role="img" aria-label={label} />
    </div>
  );
}
