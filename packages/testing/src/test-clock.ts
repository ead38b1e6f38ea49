import { InvalidValueError } from '@holloway/core';
import { checkOptions } from '@holloway/core/internal';

const MILLISECONDS = { days: 86_400_000, hours: 3_600_000, minutes: 60_000, seconds: 1000, milliseconds: 1 };

/** Milliseconds, or units that are added up. A day is 24 hours. */
type Duration = number | { readonly [Unit in keyof typeof MILLISECONDS]?: number };

/** A clock that stands still until it is moved. Calling it gives its time. */
export interface TestClock {
  (): Date;
  /**
   * Moves the clock to a `Date`, ISO 8601 text or milliseconds since 1970.
   *
   * @example
   * createTestClock().set('2031-06-01T12:00:00Z');
   */
  set(time: Date | string | number): void;
  /**
   * Moves the clock on by milliseconds, or by units that are added up. A day is 24 hours.
   *
   * @example
   * createTestClock().advance({ days: 1, minutes: 30 });
   */
  advance(duration: Duration): void;
}

/**
 * Makes a clock for the `clock` option. Timers and `Date` itself are left alone, so drivers keep working.
 *
 * @example
 * const clock = createTestClock('2030-01-01T00:00:00Z');
 * const orm = await createTestOrm({ mappers: [Post], clock });
 * clock.advance({ days: 1 });
 */
export function createTestClock(start: Date | string | number = '2030-01-01T00:00:00Z'): TestClock {
  let now = toTime(start);
  return Object.assign(() => new Date(now), {
    set(time: Date | string | number): void {
      now = toTime(time);
    },
    advance(duration: Duration): void {
      now = toTime(now + toMilliseconds(duration));
    },
  });
}

function toTime(time: Date | string | number): number {
  const milliseconds = time === null ? NaN : new Date(time).getTime();
  if (!Number.isNaN(milliseconds)) return milliseconds;
  throw new InvalidValueError(
    `A test clock cannot show ${String(time)}. Give it a Date, ISO 8601 text or milliseconds.`,
  );
}

function toMilliseconds(duration: Duration): number {
  const parts = typeof duration === 'number' ? { milliseconds: duration } : duration;
  checkOptions('clock.advance', parts, Object.keys(MILLISECONDS), InvalidValueError);
  let total = 0;
  for (const [unit, size] of Object.entries(MILLISECONDS)) {
    const amount = parts[unit as keyof typeof MILLISECONDS] ?? 0;
    if (!Number.isFinite(amount))
      throw new InvalidValueError(`clock.advance: \`${unit}\` must be a finite number.`);
    total += amount * size;
  }
  return total;
}
