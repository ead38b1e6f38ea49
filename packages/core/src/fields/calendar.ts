import { type Codec, expected, type Raw, ValueProblem, type ValueSpec } from './codec';

const DATE = /^(\d{4})-(\d\d)-(\d\d)$/;
const STORED_DATE = /^(\d{4}-\d\d-\d\d)(?:[ T]00:00(?::00(?:\.0+)?)?(?:Z|\+00(?::?00)?)?)?$/;
const TIME = /^((?:[01]\d|2[0-3]):[0-5]\d)(:[0-5]\d)?(?:\.(\d{1,9}))?$/;

/** A pattern for each day that every year has, which needs no arithmetic to check. */
export const SURE_DAY = String.raw`(?!0000)\d{4}-(?:(?:0[1-9]|1[0-2])-(?:0[1-9]|1\d|2[0-8])|(?:0[13-9]|1[0-2])-(?:29|30)|(?:0[13578]|1[02])-31)`;
const USUAL_DATE = new RegExp(`^${SURE_DAY}$`);

export function isRealDate(year: number, month: number, day: number): boolean {
  const leap = year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);
  const days = month === 2 ? 28 + Number(leap) : [4, 6, 9, 11].includes(month) ? 30 : 31;
  return year >= 1 && month >= 1 && month <= 12 && day >= 1 && day <= days;
}

function checkDate(value: unknown): string {
  if (typeof value !== 'string') throw expected("a 'YYYY-MM-DD' string", value);
  const parts = DATE.exec(value);
  if (parts && isRealDate(Number(parts[1]), Number(parts[2]), Number(parts[3]))) return value;
  throw new ValueProblem("expected a real calendar date as 'YYYY-MM-DD'");
}

/** Other programs store a day as its midnight. */
function readDate(raw: Raw): string {
  if (typeof raw === 'string' && USUAL_DATE.test(raw)) return raw;

  return checkDate(typeof raw === 'string' ? (STORED_DATE.exec(raw)?.[1] ?? raw) : raw);
}

export const dateCodec: Codec = {
  kind: 'date',
  encode: checkDate,
  operand: checkDate,
  decode: readDate,
  rebind: readDate,
  key: readDate,
};

function readTime(value: unknown): string {
  if (typeof value !== 'string') throw expected("an 'HH:MM:SS' string", value);
  const parts = TIME.exec(value);
  if (!parts) throw new ValueProblem("expected a time of day as 'HH:MM:SS'");
  const fraction = parts[3]?.replace(/0+$/, '');
  return `${parts[1]}${parts[2] ?? ':00'}${fraction ? `.${fraction}` : ''}`;
}

export function timeCodec({ columnType }: ValueSpec): Codec {
  return {
    kind: 'time',
    encode(value) {
      const time = readTime(value);
      if (time.includes('.') && columnType === undefined) {
        throw new ValueProblem(
          "a 'time' holds whole seconds; for fractions set `columnType`, as in 'time(6)'",
        );
      }
      return time;
    },
    operand: readTime,
    decode: readTime,
    rebind: readTime,
    key: readTime,
  };
}
