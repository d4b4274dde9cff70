/** Set as `data-tone`, which gives an element `--tone` and `--tone-soft`. */
export type Tone = 'neutral' | 'info' | 'success' | 'warning' | 'danger' | 'special';

export function toneOfStatus(status: number): Tone {
  if (status >= 500) return 'danger';
  if (status >= 400) return 'warning';
  return status >= 200 && status < 300 ? 'success' : 'info';
}
