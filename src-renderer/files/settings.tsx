import { FolderOpen, Trash2 } from 'lucide-react';
import type { ReactNode } from 'react';
import type { RecentCapture } from '../../src-shared/api/captures.ts';
import { formatBytes, formatDateTime } from '../../src-shared/quantities.ts';
import { updateSettings, useSettings } from '../app/engine-state.ts';
import { Loaded, useCall, useEngineEvent } from '../app/use-call.tsx';
import {
  attempt,
  Badge,
  type DataColumn,
  DataTable,
  Field,
  IconButton,
  NumberInput,
  Section,
  Switch,
} from '../ui/index.ts';
import { deleteCapture } from './capture-actions.ts';
import { NeverRecordSettings } from './never-record.tsx';
import { openFile } from './open-file.ts';

const MB = 1024 * 1024;

const LIMITS = [
  {
    key: 'maxBodyBytes',
    label: 'Largest stored body',
    unit: 'MB',
    min: 0,
    hint: 'The rest of a larger body passes, and is marked as not recorded.',
  },
  {
    key: 'keepCount',
    label: 'Unsaved captures to keep',
    unit: undefined,
    min: 1,
    hint: 'Older ones are deleted. One that you named, saved or annotated never is, nor one that a crash ended.',
  },
  {
    key: 'keepBytes',
    label: 'Room for unsaved captures',
    unit: 'MB',
    min: 0,
    hint: 'The newest one stays, whatever its size.',
  },
] as const;

const COLUMNS: DataColumn<RecentCapture>[] = [
  {
    title: 'Name',
    cell: ({ name, path, saved, kept }) => (
      <span className="inline">
        <span className="truncate" title={path}>
          {name}
        </span>
        {(saved || kept) && <Badge>{saved ? 'Saved' : kept === 'annotated' ? 'Annotated' : 'Recovered'}</Badge>}
      </span>
    ),
  },
  { title: 'Changed', width: 130, cell: ({ modifiedAt }) => formatDateTime(modifiedAt) },
  { title: 'Size', width: 80, align: 'end', cell: ({ bytes }) => formatBytes(bytes) },
  {
    title: 'Actions',
    hideTitle: true,
    width: 76,
    cell: (capture) => (
      <span className="inline">
        <IconButton
          icon={FolderOpen}
          label={`Open ${capture.name}`}
          onClick={() => attempt(openFile(capture.name, capture.path))}
        />
        <IconButton icon={Trash2} label={`Delete ${capture.name}`} onClick={() => attempt(deleteCapture(capture))} />
      </span>
    ),
  },
];

export function CaptureSettings(): ReactNode {
  const settings = useSettings('captures');
  const recent = useCall('captures.recent', undefined);
  useEngineEvent('captures.changed', recent.reload);
  const change = (captures: Partial<typeof settings>) => attempt(updateSettings({ captures }));
  return (
    <>
      <Section title="Recording" description="Traffic is written to disk as it passes.">
        {LIMITS.map(({ key, label, unit, min, hint }) => {
          const scale = unit ? MB : 1;
          return (
            <Field key={key} row label={label} hint={hint}>
              <NumberInput
                // The other limits act only at launch and on New.
                lazy={key === 'maxBodyBytes'}
                required
                step={unit ? 'any' : undefined}
                value={Number((settings[key] / scale).toFixed(6))}
                min={min}
                max={1_000_000}
                unit={unit}
                onChange={(value) => value !== undefined && change({ [key]: Math.round(value * scale) })}
              />
            </Field>
          );
        })}
        <Switch
          label="Keep nothing after quitting"
          hint="Deletes every unsaved capture when Tapline quits, even an annotated one."
          checked={settings.keepNothing}
          onChange={(keepNothing) => change({ keepNothing })}
        />
      </Section>
      <NeverRecordSettings />
      <Section title="Recent captures">
        <Loaded call={recent}>
          {(items) => (
            <DataTable
              label="Recent captures"
              columns={COLUMNS}
              items={items}
              keyOf={({ path }) => path}
              empty="There are none yet."
            />
          )}
        </Loaded>
      </Section>
    </>
  );
}
