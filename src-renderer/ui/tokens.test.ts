import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { MARK_COLORS, PHASES } from '../../src-shared/model/index.ts';

const [light = '', dark = ''] = readFileSync(new URL('tokens.css', import.meta.url), 'utf8').split(':root[');
const TONES = ['accent', 'success', 'warning', 'danger', 'special'];
const SURFACES = ['bg', 'bg-subtle', 'bg-raised', 'bg-hover', 'accent-soft'];

describe.each(Object.entries({ light, dark }))('the %s theme', (_, css) => {
  // WCAG 2.2, "relative luminance" and "contrast ratio".
  function luminance(token: string) {
    const hex = new RegExp(`--${token}: #(\\w{6});`).exec(css)?.[1];
    if (!hex) throw new Error(`--${token} is not defined`);
    return [0.2126, 0.7152, 0.0722].reduce((sum, weight, index) => {
      const channel = Number.parseInt(hex.slice(index * 2, index * 2 + 2), 16) / 255;
      return sum + weight * (channel <= 0.04045 ? channel / 12.92 : ((channel + 0.055) / 1.055) ** 2.4);
    }, 0);
  }
  const below = (ratio: number, fronts: string[], backs: string[]) =>
    fronts.flatMap((front) =>
      backs
        .filter((back) => {
          const pair = [luminance(front) + 0.05, luminance(back) + 0.05];
          return Math.max(...pair) / Math.min(...pair) < ratio;
        })
        .map((back) => `${front} on ${back}`),
    );

  test('has AA contrast for every text colour on every surface', () => {
    const tints = TONES.map((tone) => `${tone}-soft`);
    expect(below(4.5, ['text', 'text-muted', ...TONES], [...SURFACES, ...tints])).toEqual([]);
    expect(below(4.5, ['on-accent'], ['accent', 'danger'])).toEqual([]);
    expect(below(4.5, ['text'], ['highlight'])).toEqual([]);
  });

  test('has AA contrast for phases and marks', () => {
    const graphics = [...PHASES.map((phase) => `phase-${phase}`), ...MARK_COLORS.map((color) => `mark-${color}`)];
    expect(below(3, graphics, ['bg'])).toEqual([]);
  });
});
