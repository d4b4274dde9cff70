export interface NumberLimits {
  min?: number;
  max?: number;
  /** `any`, or a fraction, allows decimals. Otherwise the number must be whole. */
  step?: number | 'any';
  required?: boolean;
}

const DECIMAL = /^[+-]?(\d+\.?\d*|\.\d+)$/;
const spell = (number: number) => number.toLocaleString('en-US', { useGrouping: false, maximumFractionDigits: 20 });

/** Reads what was typed in a number field. Empty text is no value, which is an error only if one is `required`. */
export function readNumber(typed: string, limits: NumberLimits): { value?: number; error?: string } {
  const { min = -Infinity, max = Infinity, step = 1, required } = limits;
  const text = typed.trim();
  if (text === '') return required ? { error: 'Enter a number.' } : {};
  // 1,500 is one and a half in some countries.
  if (/^[\d.]*,[\d,.]*$/.test(text)) return { error: 'Leave out commas, and use a point for decimals.' };
  if (!DECIMAL.test(text)) return { error: 'Enter a number, in digits only.' };
  const value = Number(text);
  if (Number.isInteger(step) && !Number.isInteger(value)) return { error: 'Enter a whole number.' };
  if (value < min) return { error: `Enter ${spell(min)} or more.` };
  if (value > max) return { error: `Enter ${spell(max)} or less.` };
  return Math.abs(value) > Number.MAX_SAFE_INTEGER ? { error: 'This number is too large.' } : { value };
}
