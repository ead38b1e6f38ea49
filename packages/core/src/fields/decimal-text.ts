import { expected, ValueProblem } from './codec';
import { withoutTrailing } from './text';

/** An exact decimal: `whole` has no leading zeros and `fraction` no trailing ones. */
export interface Decimal {
  readonly negative: boolean;
  readonly whole: string;
  readonly fraction: string;
}

const DECIMAL_TEXT = /^([+-]?)(\d{0,1000})(?:\.(\d{0,1000}))?(?:e([+-]?\d{1,3}))?$/i;

export function parseDecimal(value: unknown): Decimal {
  if (typeof value !== 'string' && typeof value !== 'number' && typeof value !== 'bigint') {
    throw expected("a decimal string such as '12.50'", value);
  }
  const [, sign, before = '', after = '', exponent = '0'] = DECIMAL_TEXT.exec(String(value)) ?? [];
  if (before === '' && after === '') throw new ValueProblem("expected a decimal such as '12.50'");
  const point = before.length + Number(exponent);
  const digits = '0'.repeat(Math.max(0, -point)) + (before + after).padEnd(point, '0');
  const whole = digits.slice(0, Math.max(0, point)).replace(/^0+/, '');
  const fraction = withoutTrailing('0', digits.slice(Math.max(0, point)));
  return { negative: sign === '-' && whole + fraction !== '', whole, fraction };
}

/** SQLite keeps a NUMERIC as a float, of which it promises 15 digits; the rest is binary noise. */
export function parseStoredDecimal(raw: unknown): Decimal {
  return parseDecimal(typeof raw === 'number' && !Number.isInteger(raw) ? raw.toPrecision(15) : raw);
}

/** Pads to `scale`. Digits beyond it are kept, never rounded. */
export function formatDecimal({ negative, whole, fraction }: Decimal, scale = 0): string {
  const padded = fraction.padEnd(scale, '0');
  return `${negative ? '-' : ''}${whole || '0'}${padded ? `.${padded}` : ''}`;
}

export function addDecimals(a: Decimal, b: Decimal): Decimal {
  const scale = Math.max(a.fraction.length, b.fraction.length);
  const units = ({ negative, whole, fraction }: Decimal): bigint =>
    BigInt(`${negative ? '-' : ''}0${whole}${fraction.padEnd(scale, '0')}`);
  return parseDecimal(`${units(a) + units(b)}e-${scale}`);
}
