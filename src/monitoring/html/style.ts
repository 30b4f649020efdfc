import { markup } from './markup.ts';

export const STYLE = markup`
:root {
  color-scheme: light dark;
  --page: #f6f7f9; --card: #fff; --text: #1f2328; --muted: #59636e; --line: #d5dae0;
  --before: #8c959f; --now: #0969da; --GREEN: #1a7f37; --YELLOW: #9a6700; --RED: #cf222e;
}
@media screen and (prefers-color-scheme: dark) {
  :root {
    --page: #15181d; --card: #1e2229; --text: #e6edf3; --muted: #9da7b3; --line: #39404a;
    --before: #7d8590; --now: #58a6ff; --GREEN: #3fb950; --YELLOW: #d29922; --RED: #ff7b72;
  }
}
body {
  max-width: 1120px; margin: 0 auto; padding: 24px; background: var(--page); color: var(--text);
  font: 14px/1.5 system-ui, sans-serif; overflow-wrap: break-word;
}
h1, h2, h3, p, ul { margin: 0 0 6px; }
h1 { font-size: 24px; } h2 { font-size: 17px; } h3 { font-size: 15px; }
a { color: var(--now); }
section { margin: 16px 0; padding: 16px; border: 1px solid var(--line); border-radius: 6px; background: var(--card); }
.verdict { border-left: 6px solid var(--tone); }
.cards { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(460px, 100%), 1fr)); gap: 16px; }
.cards section { margin: 0; break-inside: avoid; }
.muted { color: var(--muted); }
.GREEN { --tone: var(--GREEN); } .YELLOW { --tone: var(--YELLOW); } .RED { --tone: var(--RED); }
.badge { padding: 1px 8px; border: 1px solid; border-radius: 10px; color: var(--tone); font-size: 12px; font-weight: 600; vertical-align: middle; }
.scrolls { overflow-x: auto; }
table { width: 100%; border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: 5px 10px; border-bottom: 1px solid var(--line); text-align: left; vertical-align: top; }
.periods :is(th, td):not(:last-child) { min-width: 5.5em; }
details { margin-top: 8px; } summary { cursor: pointer; }
svg { display: block; width: 100%; }
svg text { fill: var(--muted); font-size: 11px; }
svg line { stroke: var(--line); }
svg line.limit { stroke: var(--tone); stroke-dasharray: 5 4; }
svg rect { fill: var(--tone); }
svg .before { fill: var(--before); opacity: 0.5; } svg .now { fill: var(--now); }
`;
