import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { Dropdown } from '../shared/controls.tsx';

/** One of `keys`, and the dropdown that chooses it. */
export function useChoice(
  label: string,
  keys: string[],
  usual = keys[0],
): [key: string | undefined, control: VNode] {
  const [chosen, choose] = useState<string>();
  const key = keys.find((candidate) => candidate === chosen) ?? usual;
  return [key, <Dropdown label={label} value={key ?? ''} options={keys} onChange={choose} />];
}
