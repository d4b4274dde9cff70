import type { ReactNode } from 'react';
import type { MockEvent } from '../../../src-shared/rules/index.ts';
import { Checkbox, TextInput } from '../../ui/index.ts';
import styles from '../rules.module.css';
import { Group } from './fields.tsx';
import type { FormProps } from './form.ts';
import { ItemList } from './item-list.tsx';
import { HeadersField } from './message-fields.tsx';
import { DelayInput, PayloadInput, TemplateField } from './stream-fields.tsx';

export function MockEventStreamForm({ action, change, error }: FormProps<'mockEventStream'>): ReactNode {
  const nameSize = action.events.reduce((most, { event = '' }) => Math.min(20, Math.max(most, event.length)), 6);
  return (
    <>
      <Group
        label="Events"
        hint="Each wait counts from the event before."
        error={action.events.length === 0 ? error('events') : undefined}
      >
        <ItemList<MockEvent>
          noun="Event"
          addLabel="Add an event"
          error={(index) => error('events', index)}
          items={action.events}
          blank={{ data: '', delayMs: 100 }}
          onChange={(events) => change({ events })}
        >
          {(event, replace, name) => (
            <div className={styles.cells}>
              <TextInput
                mono
                size={nameSize}
                aria-label={`${name} name`}
                placeholder="Name"
                value={event.event ?? ''}
                onChange={(text) => replace({ ...event, event: text || undefined })}
              />
              <TextInput
                mono
                size={3}
                aria-label={`${name} id`}
                placeholder="Id"
                value={event.id ?? ''}
                onChange={(text) => replace({ ...event, id: text || undefined })}
              />
              <PayloadInput
                label={`${name} data`}
                placeholder="Data"
                value={event.data}
                onChange={(data) => replace({ ...event, data })}
              />
              <DelayInput name={name} ms={event.delayMs} onChange={(delayMs) => replace({ ...event, delayMs })} />
            </div>
          )}
        </ItemList>
      </Group>
      <HeadersField headers={action.headers} onChange={(headers) => change({ headers })} error={error('headers')} />
      <Checkbox
        label="Stay open after the last event"
        checked={Boolean(action.keepOpen)}
        onChange={(on) => change({ keepOpen: on || undefined })}
      />
      <TemplateField template={action.template} change={change} />
    </>
  );
}
