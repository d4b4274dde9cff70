import { Component, type ReactNode } from 'react';
import { messageOf } from '../../src-shared/user-error.ts';
import { Failed } from './feedback.tsx';
import { toast } from './toasts.tsx';

interface Props {
  /** What is inside, as the start of a sentence: `The Rules screen`. */
  name: string;
  /** A change of this value tries again. */
  resetKey?: unknown;
  /** Reports in a toast and shows nothing, for a part with no room of its own. */
  quiet?: boolean;
  children: ReactNode;
}

/** Keeps a fault in one part from blanking the window. */
export class ErrorBoundary extends Component<Props, { message?: string }> {
  override state: { message?: string } = {};

  static getDerivedStateFromError(error: unknown): { message: string } {
    return { message: messageOf(error) };
  }

  override componentDidCatch(error: unknown): void {
    if (this.props.quiet) toast(`${this.props.name} could not be shown: ${messageOf(error)}`, { tone: 'danger' });
  }

  override componentDidUpdate(previous: Props): void {
    if (previous.resetKey !== this.props.resetKey && this.state.message !== undefined) this.retry();
  }

  private readonly retry = () => this.setState({ message: undefined });

  override render(): ReactNode {
    const { message } = this.state;
    if (message === undefined) return this.props.children;
    if (this.props.quiet) return null;
    return <Failed title={`${this.props.name} could not be shown`} message={message} onRetry={this.retry} />;
  }
}
