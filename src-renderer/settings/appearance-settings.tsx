import type { ReactNode } from 'react';
import { updateSettings, useSettings } from '../app/engine-state.ts';
import { attempt, Section, SegmentedControl } from '../ui/index.ts';

const THEMES = [
  { value: 'system', label: 'System' },
  { value: 'light', label: 'Light' },
  { value: 'dark', label: 'Dark' },
] as const;

const DENSITIES = [
  { value: 'compact', label: 'Compact' },
  { value: 'comfortable', label: 'Comfortable' },
] as const;

export function AppearanceSettings(): ReactNode {
  const { theme, density } = useSettings('inspector');
  return (
    <>
      <Section title="Theme" description="System follows your computer’s light or dark setting.">
        <SegmentedControl
          label="Theme"
          options={THEMES}
          value={theme}
          onChange={(next) => attempt(updateSettings({ inspector: { theme: next } }))}
        />
      </Section>
      <Section title="Rows" description="The height of a row in the traffic list.">
        <SegmentedControl
          label="Rows"
          options={DENSITIES}
          value={density}
          onChange={(next) => attempt(updateSettings({ inspector: { density: next } }))}
        />
      </Section>
    </>
  );
}
