import type { ReactNode } from 'react';
import { PRESET_NAMES, PRESETS, speedOf } from '../../../src-shared/rules/index.ts';
import { Field, NumberInput, SegmentedControl } from '../../ui/index.ts';
import styles from '../rules.module.css';
import type { FormProps } from './form.ts';

const CHOICES = [
  ...PRESET_NAMES.map((value) => ({ value, label: PRESETS[value].title })),
  { value: 'custom', label: 'Custom' } as const,
];
const FIGURES = [
  ['downKbps', 'Down', 'kbit/s'],
  ['upKbps', 'Up', 'kbit/s'],
  ['latencyMs', 'Latency', 'ms'],
] as const;

export function ThrottleForm({ action, change, error }: FormProps<'throttle'>): ReactNode {
  const speed = speedOf(action);
  const custom = { ...speed, preset: undefined };
  return (
    <>
      <div className="inline">
        <SegmentedControl
          label="Network"
          options={CHOICES}
          value={action.preset ?? 'custom'}
          onChange={(preset) => change(preset === 'custom' ? custom : { ...speedOf({}), preset })}
        />
      </div>
      {action.preset !== 'offline' && (
        <div className={styles.row} data-wide="none">
          {FIGURES.map(([field, label, unit]) => (
            <Field key={field} label={label} error={error(field)}>
              <NumberInput
                min={field === 'latencyMs' ? 0 : 1}
                step="any"
                unit={unit}
                placeholder="Unchanged"
                value={speed[field]}
                onChange={(figure) => change({ ...custom, [field]: figure })}
              />
            </Field>
          ))}
        </div>
      )}
    </>
  );
}
