import { t } from '@vscode/l10n';
import type { VNode } from 'preact';
import type { SourceQuestion } from '../../src/protocol/sources.ts';
import { Button } from '../shared/controls.tsx';
import { Notice } from '../shared/layout.tsx';

function describeChoice(option: SourceQuestion['option'], choice: string): string {
  if (option === 'decimal')
    return choice === ',' ? t('Decimal comma (1.234,5)') : t('Decimal point (1,234.5)');
  const example = choice
    .replace('%d', '31')
    .replace('%m', '12')
    .replace('%Y', '2024')
    .replace('%y', '24');
  return choice.startsWith('%d') ? t('Day first ({0})', example) : t('Month first ({0})', example);
}

interface QuestionProps {
  question: SourceQuestion;
  onAnswer: (choice: string) => void;
}

/** No answer is offered as the usual one, since a wrong guess would misread the file in silence. */
export function Question({ question, onAnswer }: QuestionProps): VNode {
  const { message, option, choices } = question;
  return (
    <Notice tone="warning">
      <div class="stack question">
        {/* The buttons take the place of the advice that the command line gives. */}
        <p>{message.replace(/ Set the option .*$/, '')}</p>
        <div class="row">
          {choices.map((choice) => (
            <Button secondary onClick={() => onAnswer(choice)}>
              {describeChoice(option, choice)}
            </Button>
          ))}
        </div>
      </div>
    </Notice>
  );
}
