import type { Analysis, Finding } from '../../../src-shared/api/insights.ts';
import { formatCount, formatDuration } from '../../../src-shared/quantities.ts';
import { printable } from './terminal.ts';

const IDS_SHOWN = 12;

function findingLines(finding: Finding): string[] {
  const { id, origin, client, userAgent, summary, costMs, costOf, wallMs, exchanges, fix } = finding;
  const more = exchanges.length > IDS_SHOWN ? ` and ${formatCount(exchanges.length - IDS_SHOWN)} more` : '';
  return [
    [id, origin, client && `from ${client}`, userAgent].filter(Boolean).join('  '),
    `  ${summary}`,
    ...(costOf ? [`  Cost: ${formatDuration(wallMs)} of wall time; ${formatDuration(costMs)} ${costOf}, summed`] : []),
    `  Exchanges: ${exchanges.slice(0, IDS_SHOWN).join(', ')}${more}`,
    `  Fix: ${fix.text}`,
    ...(fix.code?.split('\n').map((line) => line && `      ${line}`) ?? []),
    '',
  ];
}

/** An analysis for a person to read. */
export function analysisText({ count, findings, remarks, unprobed }: Analysis): string {
  const lines = [...findings.flatMap(findingLines), ...remarks.flatMap(({ message }) => [`Note: ${message}`, ''])];
  if (unprobed.length > 0) {
    lines.push(
      `Note: HTTP/2 was never offered to ${unprobed.join(', ')}. --probe asks whether it is spoken there.`,
      '',
    );
  }
  const found = findings.length > 0 ? formatCount(findings.length, 'finding') : 'No findings';
  lines.push(`${found} in ${formatCount(count, 'HTTP exchange')}.`, '');
  return lines.map(printable).join('\n');
}
