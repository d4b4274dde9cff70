import { type ReactNode, useState } from 'react';
import { create } from 'zustand';
import { Button } from './button.tsx';
import { Dialog } from './dialog.tsx';
import { Field } from './field.tsx';
import { TextInput } from './inputs.tsx';

interface Question {
  title: string;
  message?: string;
  /** The main button's text: a verb. */
  action: string;
  danger?: boolean;
}

interface TextQuestion extends Question {
  label: string;
  initial?: string;
  placeholder?: string;
  /** Accepts an empty answer. */
  optional?: boolean;
  /** Says what is wrong with an answer, if anything. */
  check?(text: string): string | undefined;
}

type Asked = Question & Partial<TextQuestion> & { id: number; answer(text?: string): void };

const useQueue = create<{ queue: Asked[] }>(() => ({ queue: [] }));
let lastId = 0;

function ask(question: Question | TextQuestion): Promise<string | undefined> {
  return new Promise((resolve) => {
    const id = ++lastId;
    const answer = (text?: string) => {
      useQueue.setState(({ queue }) => ({ queue: queue.filter((asked) => asked.id !== id) }));
      resolve(text);
    };
    useQueue.setState(({ queue }) => ({ queue: [...queue, { ...question, id, answer }] }));
  });
}

export const confirm = async (question: Question): Promise<boolean> => (await ask(question)) !== undefined;

/** Asks for one line of text. Resolves to it, trimmed, or to nothing if the user cancels. */
export const promptText = (question: TextQuestion): Promise<string | undefined> => ask(question);

export function QuestionHost(): ReactNode {
  const asked = useQueue(({ queue }) => queue[0]);
  return asked && <QuestionDialog key={asked.id} asked={asked} />;
}

function QuestionDialog({ asked }: { asked: Asked }) {
  const [text, setText] = useState(asked.initial ?? '');
  const answer = text.trim();
  const error = answer ? asked.check?.(answer) : undefined;
  const incomplete = Boolean(asked.label && !asked.optional && !answer);
  return (
    <Dialog
      title={asked.title}
      description={asked.message}
      onClose={() => asked.answer()}
      onSubmit={() => asked.answer(answer)}
      footer={
        <>
          <Button onClick={() => asked.answer()}>Cancel</Button>
          <Button type="submit" variant={asked.danger ? 'danger' : 'primary'} disabled={incomplete || Boolean(error)}>
            {asked.action}
          </Button>
        </>
      }
    >
      {asked.label && (
        <Field label={asked.label} error={error}>
          <TextInput value={text} onChange={setText} placeholder={asked.placeholder} />
        </Field>
      )}
    </Dialog>
  );
}
