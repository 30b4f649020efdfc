import { t } from '@vscode/l10n';
import type { VNode } from 'preact';
import type { DetectedFile, SourceFormat, TypedOptions } from '../../src/protocol/sources.ts';
import { TextField } from '../shared/controls.tsx';
import { Card } from '../shared/layout.tsx';

type Option = Exclude<keyof DetectedFile, 'file' | 'format'> | 'bad_rows';

const allOptions = (): { option: Option; label: string; formats: SourceFormat[] }[] => [
  { option: 'encoding', label: t('Encoding'), formats: ['csv', 'json'] },
  { option: 'delimiter', label: t('Delimiter'), formats: ['csv'] },
  { option: 'sheet', label: t('Sheet'), formats: ['excel'] },
  { option: 'header_row', label: t('Header row'), formats: ['csv', 'excel'] },
  { option: 'decimal', label: t('Decimal mark'), formats: ['csv', 'json', 'excel'] },
  { option: 'date_format', label: t('Date format'), formats: ['csv', 'json', 'excel'] },
  { option: 'bad_rows', label: t('Bad rows'), formats: ['csv'] },
];

interface OptionsProps {
  /** Unset until the file has been read, and then every option is offered. */
  detected: DetectedFile | undefined;
  options: TypedOptions;
  onChange: (option: string, text: string) => void;
}

export function Options({ detected, options, onChange }: OptionsProps): VNode | null {
  const offered = allOptions().filter(
    ({ formats }) => !detected || formats.includes(detected.format),
  );
  if (offered.length === 0) return null;
  const found = (option: Option): string =>
    option === 'bad_rows' ? 'fail' : String(detected?.[option] ?? '').replace('\t', '\\t');
  return (
    <Card
      title={t('How it is read')}
      hint={t(
        'Type over anything that was detected wrongly. Only what you set goes into medallion.yaml.',
      )}
    >
      <div class="options">
        {offered.map(({ option, label }) => (
          <TextField
            key={option}
            label={label}
            value={options[option] ?? ''}
            placeholder={found(option)}
            onChange={(text) => onChange(option, text)}
          />
        ))}
      </div>
    </Card>
  );
}
