import type { ReactNode } from 'react';
import { FAILURES, factsOf } from '../../../src-shared/rules/index.ts';
import { Field, NumberInput, Select } from '../../ui/index.ts';
import type { FormProps } from './form.ts';

const OPTIONS = FAILURES.map((how) => ({
  value: how,
  label: factsOf({ type: 'fail', how }).says.replace(/^./, (letter) => letter.toUpperCase()),
}));

export function FailForm({ action: { how, afterBytes }, change }: FormProps<'fail'>): ReactNode {
  const hint =
    how === 'handshake' &&
    'Only the host is known at a handshake, so match on that. On an open connection this is a reset.';
  return (
    <>
      <Field label="How" hint={hint}>
        <Select options={OPTIONS} value={how} onChange={(chosen) => change({ how: chosen, afterBytes: undefined })} />
      </Field>
      {how === 'cut' && (
        <Field label="After">
          <NumberInput
            min={0}
            unit="bytes"
            placeholder="Half"
            value={afterBytes}
            onChange={(bytes) => change({ afterBytes: bytes })}
          />
        </Field>
      )}
    </>
  );
}
