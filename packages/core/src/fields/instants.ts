import { types } from 'node:util';
import { isRealDate, SURE_DAY } from './calendar';
import { type Codec, expected, type Raw, ValueProblem, type ValueSpec, type ValueSupport } from './codec';
import { toSafeInteger } from './numbers';
import { TimeZone } from './time-zone';

const TIMESTAMP =
  /^(\d{4})-(\d\d)-(\d\d)(?:[ T]([01]\d|2[0-3]):([0-5]\d)(?::([0-5]\d)(?:\.(\d{1,9}))?)? ?(?:(Z)|([+-])([01]\d|2[0-3])(?::?([0-5]\d)(?::([0-5]\d))?)?)?)?$/;
const USUAL_TIMESTAMP = new RegExp(
  String.raw`^${SURE_DAY}[ T](?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d{1,9})?(?:Z|\+00)?$`,
);
const EARLIEST = Date.parse('0001-01-01T00:00:00.000Z');
const LATEST = Date.parse('9999-12-31T23:59:59.999Z');
// Date.UTC reads years below 100 as 19xx; the calendar repeats every 400 years.
const FOUR_CENTURIES = 146_097 * 86_400_000;

function millisecondsOf(value: unknown): number {
  if (!types.isDate(value) || Number.isNaN(value.getTime())) throw expected('a valid Date', value);
  return value.getTime();
}

/** `YYYY-MM-DD HH:MM:SS.mmm`, which all three databases read and which sorts as text. */
export function formatTimestamp(milliseconds: number): string {
  if (milliseconds < EARLIEST || milliseconds > LATEST)
    throw new ValueProblem('the year must be from 1 to 9999');
  const iso = new Date(milliseconds).toISOString();
  return `${iso.slice(0, 10)} ${iso.slice(11, 23)}`;
}

function matchTimestamp(raw: Raw): RegExpExecArray {
  if (typeof raw !== 'string')
    throw expected("a timestamp as text (a count of seconds is a 'unixTime')", raw);
  const parts = TIMESTAMP.exec(raw);
  if (parts && isRealDate(Number(parts[1]), Number(parts[2]), Number(parts[3]))) return parts;
  throw new ValueProblem('expected a real date and time, such as 2024-03-01 09:30:00');
}

const digitAt = (text: string, place: number): number => text.charCodeAt(place) - 48;
const pairAt = (text: string, place: number): number => digitAt(text, place) * 10 + digitAt(text, place + 1);

/** By position, as cutting each timestamp into parts would take most of the time that loading its row does. */
function parseUsual(text: string): number {
  let milliseconds = 0;
  for (
    let place = 20, worth = text[19] === '.' ? 100 : 0;
    worth >= 1 && place < text.length;
    place++, worth /= 10
  ) {
    const digit = digitAt(text, place);
    if (digit < 0 || digit > 9) break;
    milliseconds += digit * worth;
  }
  const year = pairAt(text, 0) * 100 + pairAt(text, 2);
  const day = Date.UTC(year + 400, pairAt(text, 5) - 1, pairAt(text, 8)) - FOUR_CENTURIES;
  return day + ((pairAt(text, 11) * 60 + pairAt(text, 14)) * 60 + pairAt(text, 17)) * 1000 + milliseconds;
}

function parseTimestamp(raw: Raw, zone: TimeZone | undefined): number {
  if (!zone && typeof raw === 'string' && USUAL_TIMESTAMP.test(raw)) return parseUsual(raw);

  const parts = matchTimestamp(raw);
  const at = (index: number): number => Number(parts[index] ?? 0);
  const milliseconds = parts[7] ? Number(parts[7].slice(0, 3).padEnd(3, '0')) : 0;
  const wallClock =
    Date.UTC(at(1) + 400, at(2) - 1, at(3), at(4), at(5), at(6), milliseconds) - FOUR_CENTURIES;
  if (parts[9]) return wallClock - (parts[9] === '+' ? 1000 : -1000) * (at(10) * 3600 + at(11) * 60 + at(12));
  if (parts[8] || !zone) return wallClock;
  const instant = zone.toInstant(wallClock);
  if (instant === undefined) throw new ValueProblem("that time does not exist in the field's `timezone`");
  return instant;
}

export function instantCodec({ timezone }: ValueSpec, support: ValueSupport): Codec {
  const zone = timezone === undefined || timezone === 'UTC' ? undefined : new TimeZone(timezone);
  const suffix = support.zonedTimestamps && !zone ? '+00' : '';
  const operand = (value: unknown): string => {
    const instant = millisecondsOf(value);
    return formatTimestamp(zone ? zone.toWallClock(instant) : instant) + suffix;
  };
  return {
    kind: 'instant',
    encode(value) {
      const text = operand(value);
      if (zone && parseTimestamp(text, zone) !== millisecondsOf(value)) {
        throw new ValueProblem(
          `that hour occurs twice in ${timezone}, and the column cannot tell which; store UTC`,
        );
      }
      return text;
    },
    operand,
    decode: (raw) => new Date(parseTimestamp(raw, zone)),
    rebind: (raw) => matchTimestamp(raw)[0],
    key: (raw) =>
      `${parseTimestamp(raw, zone)}.${(matchTimestamp(raw)[7] ?? '').slice(3).replace(/0+$/, '')}`,
    equals: (a, b) => millisecondsOf(a) === millisecondsOf(b),
  };
}

const toSeconds = (value: unknown): number => Math.floor(millisecondsOf(value) / 1000);

export const unixTimeCodec: Codec = {
  kind: 'unixTime',
  encode: toSeconds,
  operand: toSeconds,
  decode(raw) {
    const date = new Date(toSafeInteger(raw) * 1000);
    if (Number.isNaN(date.getTime()))
      throw new ValueProblem('the count of seconds is beyond what a Date holds');
    return date;
  },
  rebind: toSafeInteger,
  key: toSafeInteger,
};
